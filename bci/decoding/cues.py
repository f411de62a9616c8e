"""What a subject is asked to do, and when."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE, steps

CueName = Literal["left", "right", "top", "bottom", "rest"]
DIRECTIONS: dict[CueName, tuple[int, int]] = {
    "left": (-1, 0),
    "right": (1, 0),
    "top": (0, 1),
    "bottom": (0, -1),
    "rest": (0, 0),
}
SIDES: dict[str, tuple[CueName, CueName]] = {"x": ("left", "right"), "y": ("bottom", "top")}
"""The cues of each axis, the negative one first."""
LEAST_CUES_A_SIDE = 5

_REACTION_STEPS = steps(0.5)
_CM_A_SECOND = 5.0


@dataclass(frozen=True)
class Cue:
    """What the subject was asked to do, from step `start` up to step `stop`. A step is 10 ms.

    `name` is `left`, `right`, `top`, `bottom` or `rest`. `run` numbers the file that it is from.
    """

    name: CueName
    start: int
    stop: int
    run: int = 0

    def moved(self, by: int) -> "Cue":
        """The same cue, so many steps later."""
        return replace(self, start=self.start + by, stop=self.stop + by)


def scored_steps(cue: Cue) -> slice:
    """Without the subject's reaction: half a second, or a quarter of a short cue."""
    return slice(cue.start + min(_REACTION_STEPS, (cue.stop - cue.start) // 4), cue.stop)


def directions_of(names: Iterable[CueName], axes: Sequence[str]) -> Floats:
    """(cues, axes): −1, 0 or 1."""
    both = np.array([DIRECTIONS[name] for name in names], dtype=np.float64).reshape(-1, 2)
    return both[:, [list(SIDES).index(axis) for axis in axes]]


def cues_within(cues: Iterable[Cue], start: int, stop: int) -> tuple[Cue, ...]:
    """Counted from `start`. A cue that is cut stays with the side that has most of it."""
    return tuple(
        replace(cue, start=max(cue.start, start), stop=min(cue.stop, stop)).moved(-start)
        for cue in cues
        if 2 * (min(cue.stop, stop) - max(cue.start, start)) > cue.stop - cue.start
    )


def path_of(cues: Sequence[Cue], length: int, axes: Sequence[str]) -> Floats:
    """(length, axes) in cm: a cursor that glides the way of each cue, and else stands still."""
    velocity = np.zeros((length, len(axes)))
    for cue, direction in zip(cues, directions_of((cue.name for cue in cues), axes), strict=True):
        velocity[cue.start : cue.stop] = _CM_A_SECOND * direction
    return np.cumsum(velocity, axis=0) / STEP_RATE
