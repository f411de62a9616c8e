"""Measures of one movement's path, which is (samples, axes)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bci.arrays import Floats

DIRECTION_DELAY = 0.08
"""Seconds after leaving home at which the initial direction is taken (Bradberry et al. 2009)."""


def initial_directional_error(
    path: Floats, target: ArrayLike, sfreq: float, home_radius: float
) -> float:
    """Degrees from home→target to home→position, 80 ms after the path leaves the home circle.

    Home is the origin, and anticlockwise is positive. NaN where the path never leaves, or ends
    before that moment.
    """
    away = path[:, :2] @ [1, 1j]
    outside = np.flatnonzero(np.abs(away) > home_radius)
    if not len(outside) or (row := outside[0] + round(DIRECTION_DELAY * sfreq)) >= len(path):
        return math.nan
    return float(np.angle(away[row] / (np.asarray(target) @ [1, 1j]), deg=True))


def mean_direction(degrees: ArrayLike) -> tuple[float, float]:
    """The circular mean of the finite angles, and its standard error (Fisher 1993, 4.21)."""
    angles = np.radians(np.asarray(degrees, dtype=float))
    angles = angles[np.isfinite(angles)]
    if not len(angles):
        return math.nan, math.nan
    resultant = np.exp(1j * angles).mean()
    mean = float(np.angle(resultant))
    if len(angles) < 2 or not abs(resultant):
        return math.degrees(mean), math.nan
    spread = np.sum(np.sin(angles - mean) ** 2) / (len(angles) - 1)
    return math.degrees(mean), math.degrees(math.sqrt(spread / len(angles)) / abs(resultant))


def length_normalised(path: Floats, points: int = 100) -> Floats:
    """Resampled to `points` even moments from start to end, so that paths can be averaged."""
    rows = np.linspace(0, len(path) - 1, points)
    return np.column_stack([np.interp(rows, np.arange(len(path)), axis) for axis in path.T])


def path_length(path: Floats) -> float:
    return float(np.linalg.norm(np.diff(path, axis=0), axis=1).sum())


def path_efficiency(path: Floats) -> float:
    """The straight distance from start to end over the distance travelled: 1 at best."""
    length = path_length(path)
    return float(np.linalg.norm(path[-1] - path[0]) / length) if length else math.nan


def fitts_bits(distance: float, width: float) -> float:
    """The index of difficulty, in Shannon's form (MacKenzie 1992)."""
    return math.log2(distance / width + 1)
