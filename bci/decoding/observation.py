"""What a decoder is fitted on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from bci.arrays import Bools, Floats, true_runs
from bci.clock import STEP_RATE

CueName = Literal["left", "right", "top", "bottom", "rest"]


@dataclass(frozen=True)
class Cue:
    """What the subject was asked to do, from step `start` up to step `stop`."""

    name: CueName
    """`left`, `right`, `top`, `bottom` or `rest`."""
    start: int
    stop: int
    run: int = 0
    """Which of the files, or of the runs, it comes from."""


@dataclass(frozen=True)
class Stretch:
    """Unbroken and wholly usable data at 100 Hz. Filters start anew with each stretch."""

    signals: Floats
    """(steps, channels), µV."""
    position: Floats
    """(steps, axes), cm."""


@dataclass(frozen=True)
class Observation:
    """EEG and EOG at 100 Hz, beside the position that went with them."""

    channels: tuple[str, ...]
    types: tuple[str, ...]
    signals: Floats
    bad: Bools
    """Of the shape of `signals`."""
    position: Floats
    """(steps, axes) in cm, and NaN where unknown."""
    starts: Bools
    """True at each step that does not follow on from the one before."""
    axes: tuple[str, ...] = ("x", "y")
    cues: tuple[Cue, ...] = ()
    """In order. With these, a fit is scored cue by cue, and `axes` are those that they ask for."""

    @property
    def seconds(self) -> float:
        return len(self.signals) / STEP_RATE

    def indices_of(self, kind: str) -> list[int]:
        return [index for index, each in enumerate(self.types) if each == kind]

    def usable(self, picks: Sequence[int], min_steps: int) -> list[slice]:
        """Where the position is known and no picked channel is bad, cut at every start."""
        good = np.isfinite(self.position).all(axis=1) & ~self.bad[:, picks].any(axis=1)
        parts = []
        for run in true_runs(np.asarray(good)):
            cuts = np.flatnonzero(self.starts[run.start + 1 : run.stop]) + run.start + 1
            parts += [slice(*ends) for ends in pairwise([run.start, *cuts.tolist(), run.stop])]
        return [part for part in parts if part.stop - part.start >= min_steps]

    def stretches(
        self, parts: Sequence[slice], picks: Sequence[int], projection: Floats | None = None
    ) -> list[Stretch]:
        """`projection` is an eye correction of the picked channels."""
        picked = (self.signals[part].take(picks, axis=1) for part in parts)
        return [
            Stretch(signals if projection is None else signals @ projection, self.position[part])
            for signals, part in zip(picked, parts, strict=True)
        ]


def position_at(position: Floats, rows: Floats) -> Floats:
    """Interpolated between rows. NaN beside an unknown position, and held beyond the ends."""
    grid = np.arange(len(position))
    return np.column_stack([np.interp(rows, grid, axis) for axis in position.T])
