"""Which way the cursor would have gone for each cue, by fits that did not see that cue."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.arrays import Floats, Ints
from bci.decoding.cues import SIDES, Cue, CueName, directions_of, scored_steps

_STILL_SHARE = 0.5
"""Of the median speed during the cues for a side. A slower cursor counts as still."""


@dataclass(frozen=True)
class Confusion:
    asked: list[CueName]
    went: list[CueName]
    """The sides, and then `rest` for a cursor that stayed still."""
    counts: Ints
    """(asked, went)."""

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts / self.counts.sum(axis=1, keepdims=True))

    @property
    def chance(self) -> Floats:
        """The shares that every row would have if the cursor took no notice of the cue."""
        return np.asarray(self.counts.sum(axis=0) / self.counts.sum())


def confusion_of(cues: Sequence[Cue], velocity: Floats, axes: Sequence[str]) -> Confusion:
    """`velocity` is (steps, axes). A cue is judged by its mean."""
    names = np.array([cue.name for cue in cues])
    outputs = np.stack([velocity[scored_steps(cue)].mean(axis=0) for cue in cues])
    sides = [side for axis in axes for side in SIDES[axis]]
    speed = np.linalg.norm(outputs, axis=1)
    is_still = speed <= _STILL_SHARE * np.median(speed[names != "rest"])
    went = np.where(is_still, len(sides), (outputs @ directions_of(sides, axes).T).argmax(axis=1))
    ways: list[CueName] = [*sides, "rest"]
    asked = [name for name in ways if name in names]
    counts = [np.bincount(went[names == name], None, len(sides) + 1) for name in asked]
    return Confusion(asked, ways, np.array(counts))
