"""The chance level of a task's results, over all the runs of a visit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

from bci.arrays import Floats
from bci.calibration.chance import ALPHA
from bci.clock import STEP_RATE
from bci.engine.phases import Phase
from bci.settings import Settings
from bci.tasks.chance import Luck
from bci.tasks.targets import FourTargets
from bci.tasks.task import TaskSetup


@dataclass(frozen=True)
class Drive:
    """What moved the cursor in one run."""

    velocity: Floats
    """(steps, 2) in cm/s, with gains and rotation, before walls and the speed limit."""
    phase: Phase

    @cached_property
    def luck(self) -> Luck:
        """It is slow to work out, and a report needs it several times."""
        return self.phase.task.luck(self.velocity, self.phase.setup)


@dataclass(frozen=True)
class NullRuns:
    """Totals of each surrogate: one more go at all the runs, with new shifts and targets."""

    hits: Floats
    scored: Floats
    score_sums: Floats
    minutes: float

    @property
    def hit_rates(self) -> Floats:
        return self.hits / np.maximum(self.scored, 1)

    @property
    def scores(self) -> Floats:
        return self.score_sums / np.maximum(self.scored, 1)

    @property
    def hit_rate(self) -> float:
        return float(self.hits.sum() / self.scored.sum()) if self.scored.any() else math.nan

    @property
    def score(self) -> float:
        return float(self.score_sums.sum() / self.scored.sum()) if self.scored.any() else math.nan

    @property
    def hits_per_minute(self) -> float:
        return float(self.hits.mean() / self.minutes) if self.minutes else math.nan


def null_runs(drives: Sequence[Drive], seed: int) -> NullRuns:
    """The drives are all of one task."""
    generator = np.random.default_rng(seed)
    drawn = [drive.luck.surrogates(generator) for drive in drives if len(drive.velocity)]
    hits, scored, score_sums = np.sum(drawn, axis=0) if drawn else np.zeros((3, 1))
    minutes = sum(len(drive.velocity) for drive in drives) / STEP_RATE / 60
    return NullRuns(hits, scored, score_sums, minutes)


def chance_hit_rate(velocity: Floats, settings: Settings, axes: str = "xy") -> float:
    """The share of the published task's trials that this (steps, 2) velocity would hit."""
    return FourTargets.luck(velocity, TaskSetup(settings, axes=axes)).hit_rate


def hit_rate_interval(hits: int, scored: int) -> tuple[float, float]:
    """Wilson's 95% interval."""
    if not scored:
        return math.nan, math.nan
    low, high = stats.binomtest(hits, scored).proportion_ci(1 - ALPHA, method="wilson")
    return float(low), float(high)
