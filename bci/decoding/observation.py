"""What a decoder is fitted on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Self

import numpy as np

from bci.arrays import Bools, Floats, true_runs
from bci.clock import STEP_RATE
from bci.decoding.cues import Cue, cues_within

__all__ = ["Cue", "Observation", "Stretch", "TrainingData", "position_at"]


@dataclass(frozen=True)
class Stretch:
    """Unbroken data, one step every 10 ms. Start your filters anew with each stretch.

    - `signals` is (steps, channels) in µV.
    - `position` is (steps, axes) in cm: the path that the subject followed, or that the cues ask
      for. `velocity` is its change in cm/s.
    - `cues` are counted from the stretch's first step. There are none on a path.
    - `bad` has the shape of `signals`, and marks the channels that popped, were flat or were
      missing. It is None for a method that is calibrated on a path: those steps are cut out.
    """

    signals: Floats
    position: Floats
    cues: tuple[Cue, ...] = ()
    bad: Bools | None = None

    @property
    def velocity(self) -> Floats:
        """(steps, axes) in cm/s."""
        return STEP_RATE * np.diff(self.position, axis=0, prepend=self.position[:1])

    def between(self, start: int, stop: int) -> "Stretch":
        """These steps alone."""
        start, stop = (min(max(each, 0), len(self.signals)) for each in (start, stop))
        part = slice(start, stop)
        bad = None if self.bad is None else self.bad[part]
        cues = cues_within(self.cues, start, stop)
        return Stretch(self.signals[part], self.position[part], cues, bad)


@dataclass(frozen=True)
class TrainingData:
    """What a `DecoderMethod` is fitted on.

    - `stretches` are the data, in order: see `Stretch`.
    - `channels` name the columns of each stretch's signals.
    - `axes` name the columns of its position. The model must give one velocity for each.
    """

    stretches: Sequence[Stretch]
    channels: tuple[str, ...]
    axes: tuple[str, ...]

    @classmethod
    def unnamed(cls, stretches: Sequence[Stretch]) -> Self:
        """With numbers for channels, and x, y and z for axes."""
        channels, axes = stretches[0].signals.shape[1], stretches[0].position.shape[1]
        return cls(stretches, tuple(map(str, range(channels))), tuple("xyz"[:axes]))

    @property
    def edges(self) -> list[int]:
        """With the stretches end to end: the step at which each starts, and then the total."""
        return [0, *np.cumsum([len(each.signals) for each in self.stretches]).tolist()]

    @property
    def cues(self) -> list[Cue]:
        """Of all stretches, with their steps counted end to end."""
        starts = zip(self.stretches, self.edges, strict=False)
        return [cue.moved(start) for each, start in starts for cue in each.cues]

    def of_channels(self, columns: Sequence[int]) -> Self:
        """These channels alone."""
        stretches = [
            replace(
                each,
                signals=each.signals.take(columns, axis=1),
                bad=None if each.bad is None else each.bad.take(columns, axis=1),
            )
            for each in self.stretches
        ]
        return replace(
            self, stretches=stretches, channels=tuple(self.channels[at] for at in columns)
        )

    def within(self, *spans: slice, least: int = 1) -> Self:
        """These steps, counted end to end, without the pieces that have fewer than `least`."""
        pieces = (
            each.between(span.start - start, span.stop - start)
            for span in spans
            for each, start in zip(self.stretches, self.edges, strict=False)
        )
        return replace(self, stretches=[each for each in pieces if len(each.signals) >= least])


@dataclass(frozen=True)
class Observation:
    """EEG and EOG at 100 Hz, beside the position and the cues that went with them."""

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
    emg: Mapping[str, Floats] = field(default_factory=dict)
    """For the audit alone: each EMG channel's power at each step, and NaN where unknown."""

    @property
    def seconds(self) -> float:
        return len(self.signals) / STEP_RATE

    def indices_of(self, kind: str) -> list[int]:
        return [index for index, each in enumerate(self.types) if each == kind]

    def usable(self, picks: Sequence[int], min_steps: int, *, whole: bool = False) -> list[slice]:
        """Where the position is known and no picked channel is bad, cut at every start.

        `whole` keeps the steps at which up to half of them are bad.
        """
        bad = self.bad[:, picks].sum(axis=1) > (len(picks) / 2 if whole else 0)
        good = np.isfinite(self.position).all(axis=1) & ~bad
        parts = []
        for run in true_runs(np.asarray(good)):
            cuts = np.flatnonzero(self.starts[run.start + 1 : run.stop]) + run.start + 1
            parts += [slice(*ends) for ends in pairwise([run.start, *cuts.tolist(), run.stop])]
        return [part for part in parts if part.stop - part.start >= min_steps]

    def stretches(
        self,
        parts: Sequence[slice],
        picks: Sequence[int],
        projection: Floats | None = None,
        *,
        whole: bool = False,
    ) -> list[Stretch]:
        """`projection` is an eye correction of the picked channels. `whole` adds their `bad`."""
        picked = (self.signals[part].take(picks, axis=1) for part in parts)
        return [
            Stretch(
                signals if projection is None else signals @ projection,
                self.position[part],
                cues_within(self.cues, *part.indices(len(self.signals))[:2]),
                self.bad[part].take(picks, axis=1) if whole else None,
            )
            for signals, part in zip(picked, parts, strict=True)
        ]


def position_at(position: Floats, rows: Floats) -> Floats:
    """Interpolated between rows. NaN beside an unknown position, and held beyond the ends."""
    grid = np.arange(len(position))
    return np.column_stack([np.interp(rows, grid, axis) for axis in position.T])
