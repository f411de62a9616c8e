"""The path that the subject watches during calibration."""

import numpy as np

from bci.arrays import Floats
from bci.clock import steps

_MEDIAN_SPEED = 0.5
"""Of a stroke, in half-workspaces a second: about 7 cm/s."""


def generate_path(count: int, reach: float, seed: int) -> Floats:
    """(count, 2) in cm, with the published statistics.

    Positions cover the workspace about evenly. Velocities are bell-shaped, with a sharp peak at
    zero and heavy tails. Each axis makes its own minimum-jerk strokes, so the two are unrelated.
    """
    axes = [_strokes(count, np.random.default_rng([seed, axis])) for axis in range(2)]
    return reach * np.column_stack(axes)


def extend_path(path: Floats, count: int) -> Floats:
    """A recorded path, played forth and back until it is `count` steps long."""
    return np.pad(path, ((0, max(count - len(path), 0)), (0, 0)), mode="reflect")[:count]


def _strokes(count: int, generator: np.random.Generator) -> Floats:
    parts = [np.zeros(steps(0.5))]
    length = len(parts[0])
    while length < count:
        # Strokes cross the middle anyway, so their ends favour the edges.
        start, end = parts[-1][-1], 2 * generator.beta(0.7, 0.7) - 1
        speed = _MEDIAN_SPEED * generator.lognormal(0, 0.8)
        seconds = min(0.6 + abs(end - start) / speed, 8.0)
        done = np.linspace(0, 1, steps(seconds))
        parts.append(start + (end - start) * done**3 * (10 - 15 * done + 6 * done**2))
        length += len(done)
    return np.concatenate(parts)[:count]
