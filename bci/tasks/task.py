"""What every task is."""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

Point = tuple[float, float]
Screen = tuple[float, float, float, float]
"""x, y, target_x and target_y in cm. The origin is the centre, x is right and y is up."""
CENTRE: Point = (0.0, 0.0)
NO_TARGET: Point = (math.nan, math.nan)

Outcome = Literal["hit", "miss", "void", "unfinished"]


@dataclass(frozen=True)
class TrialStarted:
    target: str


@dataclass(frozen=True)
class TrialEnded:
    target: str
    outcome: Outcome
    """Only `hit` and `miss` are scored."""
    steps: int


class Task(Protocol):
    news: list[TrialStarted | TrialEnded]
    """What has happened since the engine last emptied this."""

    @property
    def screen(self) -> Screen: ...

    def step(self, vx: float, vy: float) -> None:
        """Advance 10 ms, given the decoded velocity in cm/s, gains included."""

    def interrupt(self, outcome: Outcome) -> None:
        """End the trial that is under way, if there is one."""

    def recentre(self) -> None: ...
