"""The published calibration, and the path that the subject watches in it."""

import numpy as np

from bci.arrays import Floats
from bci.clock import steps
from bci.tasks.scripted import Scripted, without_target
from bci.tasks.task import TaskSetup

_MEDIAN_SPEED = 0.5
"""Of a stroke, in half-workspaces a second: about 7 cm/s."""


class WatchedPath(Scripted):
    title = "Calibration"
    instruction = "Watch the cursor, and imagine following it with your right arm. Do not move."
    hint = "The subject watches the cursor, and imagines following it."
    activity = "follow"
    fitted_on = "path"

    def __init__(self, setup: TaskSetup) -> None:
        path = np.where([axis in setup.axes for axis in "xy"], setup.path, 0.0)
        super().__init__(setup, without_target(path))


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
