"""What a method may offer beyond the contract, so that a chance level can refit many times.

A method with neither is fitted once a fold, and `decoding.streamed` stands in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from bci.arrays import Floats, Ints
from bci.decoding.method import Model
from bci.decoding.observation import Stretch, TrainingData
from bci.decoding.regression import contiguous_folds

CueNames = NDArray[np.str_]


@dataclass(frozen=True)
class Rows:
    """The rows of a fit: the stretches end to end, each without its warm-up."""

    stretches: list[slice]
    folds: list[slice]
    warm_up: int

    @classmethod
    def of(cls, stretches: Sequence[Stretch], warm_up: int, folds: int) -> Self:
        edges = np.cumsum([0, *(len(each.signals) - warm_up for each in stretches)]).tolist()
        parts = [slice(*ends) for ends in pairwise(edges)]
        return cls(parts, contiguous_folds(edges[-1], folds), warm_up)

    @property
    def count(self) -> int:
        return int(self.folds[-1].stop)

    @property
    def steps(self) -> Ints:
        """Each row's step, where the warm-ups count too."""
        lengths = [part.stop - part.start for part in self.stretches]
        skipped = np.repeat(self.warm_up * np.arange(1, len(lengths) + 1), lengths)
        return np.arange(self.count) + skipped

    @property
    def fold_steps(self) -> list[slice]:
        """The folds in steps. Together they cover every step, the warm-ups too."""
        stops = self.steps[[fold.stop - 1 for fold in self.folds]] + 1
        return [slice(*ends) for ends in pairwise([0, *stops.tolist()])]

    def pieces(self) -> list[slice]:
        """The stretches, cut again where a fold ends."""
        starts = sorted({part.start for part in (*self.stretches, *self.folds)})
        return [slice(*ends) for ends in pairwise([*starts, self.count])]


class Design(Protocol):
    """A method's features of one data set, ready to be fitted to any velocity."""

    @property
    def velocity(self) -> Floats:
        """(rows, axes): the observed velocity in cm/s, as this method is to decode it."""

    def held_out(self, velocity: Floats) -> Iterator[Floats]:
        """Each fold of (rows, any columns) in turn, as decoded by a fit on the other folds."""

    def fold_models(self) -> list[Model]:
        """For each fold, the model that did not see it."""

    def model(self, fold_r: Floats) -> Model:
        """The model that goes online, given r (folds, axes)."""


@runtime_checkable
class QuickOnPaths(Protocol):
    def design(self, data: TrainingData, rows: Rows) -> Design: ...


@runtime_checkable
class QuickOnCues(Protocol):
    def held_out_cues(self, data: TrainingData, folds: Ints, names: CueNames) -> Floats:
        """(draws, cues, axes): the mean velocity over the `scored_steps` of each of `data.cues`.

        `folds` is (cues,), and `names` (draws, cues), with the true names first. In each draw, a
        cue is decoded by a fit on the other folds under that draw's names.
        """
