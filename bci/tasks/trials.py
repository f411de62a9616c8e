"""How a task's trials begin and end, and the order in which they come."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from bci.clock import steps
from bci.settings.protocol import TargetSettings

Outcome = Literal["hit", "miss", "void", "unfinished"]
"""Only `hit` and `miss` are scored."""


@dataclass(frozen=True)
class TrialStarted:
    target: str


@dataclass(frozen=True)
class TrialEnded:
    target: str
    outcome: Outcome
    steps: int
    score: float | None = None
    """None where it is 1 for a hit and 0 for a miss."""


def score_of(outcome: Outcome, score: float | None) -> float | None:
    """From 0 to 1, and None where the trial is not scored."""
    if outcome not in ("hit", "miss"):
        return None
    return float(outcome == "hit") if score is None else score


def shuffled_blocks(names: Iterable[str], seed: str) -> Iterator[str]:
    """Each name once, then each once in another order, and so on."""
    # Python keeps `random()` the same for good, but not `shuffle`. Old recordings must replay.
    generator, block = random.Random(seed), list(names)
    while True:
        yield from sorted(block, key=lambda _: generator.random())


def trial_steps(settings: TargetSettings) -> tuple[int, int, int]:
    """The pause, the time-out and the dwell. Going back to the centre takes a step at least."""
    pause = max(steps(settings.pause_seconds), 1)
    return pause, steps(settings.timeout_seconds), steps(settings.dwell_seconds)
