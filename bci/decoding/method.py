"""What a decoding method must offer, so that fit, chance level and eye audit work for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, Literal, Protocol, Self

import numpy as np

from bci.arrays import Floats
from bci.decoding.observation import Stretch
from bci.decoding.regression import contiguous_folds
from bci.dsp.stage import Stage
from bci.settings.decoder import DecoderSettings


@dataclass(frozen=True)
class Rows:
    """The rows of a fit: the stretches end to end, each without its warm-up."""

    stretches: list[slice]
    folds: list[slice]

    @classmethod
    def of(cls, stretches: Sequence[Stretch], warm_up: int, folds: int) -> Self:
        edges = np.cumsum([0, *(len(each.signals) - warm_up for each in stretches)]).tolist()
        return cls([slice(*ends) for ends in pairwise(edges)], contiguous_folds(edges[-1], folds))

    @property
    def count(self) -> int:
        return int(self.folds[-1].stop)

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

    def online_weights(self, fold_r: Floats) -> tuple[Floats, Floats]:
        """Weights (channels, features, axes) and intercept (axes), given r (folds, axes)."""


class Method(Protocol):
    """A frozen dataclass. Its fields are stored in the decoder's file."""

    name: ClassVar[str]
    title: ClassVar[str]
    calibrated_on: ClassVar[Literal["path", "cues"]]

    @classmethod
    def from_settings(cls, settings: DecoderSettings) -> Self: ...

    @property
    def warm_up(self) -> int:
        """Steps at the start of a stretch that the fit leaves out."""

    def design(self, stretches: Sequence[Stretch], rows: Rows) -> Design: ...

    def stage(self, weights: Floats, intercept: Floats) -> Stage:
        """The online chain: µV at 100 Hz to cm/s."""
