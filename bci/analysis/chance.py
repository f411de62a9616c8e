"""The chance level of r, from refits to circular shifts of the path."""

from dataclasses import dataclass

import numpy as np

from bci.arrays import Floats, Ints
from bci.clock import steps
from bci.decoding.fit import Fit, mean_over_folds

ALPHA = 0.05
_SHIFTS_AT_ONCE = 50
_CLEARANCE = steps(4.0)
"""A path shifted by less is still much the same path."""


@dataclass(frozen=True)
class Score:
    """One value an axis."""

    r: Floats
    r_chance: Floats
    """The 95th percentile of r under the shifts."""
    p: Floats
    r_squared: Floats

    @property
    def above_chance(self) -> list[bool]:
        return [bool(p <= ALPHA) for p in self.p]


def circular_shifts(rows: int, count: int) -> Ints:
    """Evenly spread, and clear of no shift at all."""
    clearance = max(rows / (count + 1), min(_CLEARANCE, rows / 10))
    return np.linspace(clearance, rows - clearance, count).round().astype(np.int64)


def p_value(observed: Floats | float, null: Floats) -> Floats:
    """One-sided, and never 0: the observed value counts as one of the draws."""
    p = (1 + np.sum(~(null < observed), axis=0)) / (1 + len(null))
    return np.where(np.isnan(observed), np.nan, p)


def score(fit: Fit, shifts: int) -> Score:
    null = shifted_r(fit, shifts)
    r_chance = np.percentile(null, 100 * (1 - ALPHA), axis=0)
    return Score(fit.r, r_chance, p_value(fit.r, null), fit.r_squared)


def shifted_r(fit: Fit, shifts: int) -> Floats:
    """(shifts, axes): r by the same features, folds and smoothing, for each shifted path."""
    velocity = fit.design.velocity
    rows, axes = velocity.shape
    twice = np.vstack((velocity, velocity)).T
    offsets = circular_shifts(rows, shifts)
    null = []
    for first in range(0, shifts, _SHIFTS_AT_ONCE):
        some = offsets[first : first + _SHIFTS_AT_ONCE]
        shifted = np.vstack([twice[:, offset : offset + rows] for offset in some]).T
        decoded = fit.design.held_out(shifted)
        null.append(mean_over_folds(fit.r_by_fold(fit.smoothed(shifted), fit.smoothed(decoded))))
    return np.concatenate(null).reshape(shifts, axes)
