"""The chance level of r, from refits to circular shifts of the path."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci.arrays import Floats, Ints
from bci.clock import steps
from bci.decoding.fit import Fit, mean_over_folds, pearson

ALPHA = 0.05
_SHIFTS_AT_ONCE = 50
_MOST_SHIFTED_VALUES = 6_000_000
_CLEARANCE = steps(1.2)
"""A path shifted by less is still much the same path. The test is exact only where the true path
has neighbours as near as each shift has, so this is no more than their spacing in two minutes."""


@dataclass(frozen=True)
class Score:
    """One value an axis."""

    r: Floats
    r_chance: Floats
    """The 95th percentile of r under shifted paths or shuffled cues."""
    p: Floats
    """Of r."""
    r_squared: Floats
    """NaN on cues, which ask for a direction and for no speed."""
    accuracy: Floats | None = None
    """On cues: the share that go the right way."""
    accuracy_chance: Floats | None = None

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


def chance_level(null: Floats) -> Floats:
    return np.asarray(np.percentile(null, 100 * (1 - ALPHA), axis=0))


def shifted_r(fits: Sequence[Fit], shifts: int) -> Floats:
    """(fits, shifts, axes): r by the same features, folds and smoothing, for each shifted path."""
    first = fits[0]
    null = []
    for shifted in shifted_paths(first.design.velocity, shifts):
        fold_r = []
        by_fit = (fit.design.held_out(shifted) for fit in fits)
        for fold, *decoded in zip(first.rows.folds, *by_fit, strict=True):
            observed = first.smoothed(shifted[fold], fold)
            fold_r.append([pearson(observed, first.smoothed(each, fold)) for each in decoded])
        null.append(mean_over_folds(np.array(fold_r)))
        del shifted  # before the next ones are made
    return np.hstack(null).reshape(len(fits), shifts, -1)


def shifted_paths(velocity: Floats, shifts: int) -> Iterator[Floats]:
    """(rows, some shifts × axes), until there have been all `shifts`."""
    rows, twice = len(velocity), np.vstack((velocity, velocity))
    offsets = circular_shifts(rows, shifts)
    at_once = int(np.clip(_MOST_SHIFTED_VALUES // velocity.size, 1, _SHIFTS_AT_ONCE))
    for start in range(0, shifts, at_once):
        yield np.hstack([twice[each : each + rows] for each in offsets[start : start + at_once]])
