"""The chance level of hits: the same task and velocity, cut loose from the targets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

from bci.arrays import Floats, Ints
from bci.calibration.chance import ALPHA
from bci.clock import STEP_RATE
from bci.settings import Settings
from bci.tasks.cursor import reach_of
from bci.tasks.targets import DIRECTIONS, target_centre, trial_steps

SURROGATES = 999
START_SPACING = 20
"""Steps between the moments of the velocity at which a surrogate trial can start."""


@dataclass(frozen=True)
class Drive:
    """What moved the cursor in one run."""

    velocity: Floats
    """(steps, 2) in cm/s, with gains and rotation, before walls and the speed limit."""
    settings: Settings

    @cached_property
    def taken(self) -> Ints:
        """`steps_to_hit`, which is slow, and which a report needs several times."""
        return steps_to_hit(self.velocity, self.settings)


@dataclass(frozen=True)
class NullRuns:
    """Totals of each surrogate: one more go at all the runs, with new shifts and targets."""

    hits: Ints
    scored: Ints
    minutes: float

    @property
    def hit_rates(self) -> Floats:
        return self.hits / np.maximum(self.scored, 1)

    @property
    def hit_rate(self) -> float:
        return float(self.hits.sum() / self.scored.sum()) if self.scored.any() else math.nan

    @property
    def hits_per_minute(self) -> float:
        return float(self.hits.mean() / self.minutes) if self.minutes else math.nan


def null_runs(drives: Sequence[Drive], seed: int) -> NullRuns:
    generator = np.random.default_rng(seed)
    totals = np.zeros((2, SURROGATES), dtype=np.int64)
    for drive in drives:
        if len(drive.velocity):
            totals += _surrogates(drive, generator)
    minutes = sum(len(drive.velocity) for drive in drives) / STEP_RATE / 60
    return NullRuns(totals[0], totals[1], minutes)


def chance_hit_rate(velocity: Floats, settings: Settings) -> float:
    """The share of trials that this velocity would hit, from any moment and for any target."""
    return float(np.mean(steps_to_hit(velocity, settings) > 0))


def hit_rate_interval(hits: int, scored: int) -> tuple[float, float]:
    """Wilson's 95% interval."""
    if not scored:
        return math.nan, math.nan
    low, high = stats.binomtest(hits, scored).proportion_ci(1 - ALPHA, method="wilson")
    return float(low), float(high)


def steps_to_hit(velocity: Floats, settings: Settings) -> Ints:
    """(starts, targets): how long a trial takes that starts at each moment, or 0 for a miss.

    This is `TargetRun` for thousands of trials at once. The velocity wraps round at its end.
    """
    workspace = settings.workspace
    _, timeout, dwell = trial_steps(settings.targets)
    speed = np.maximum(np.hypot(*velocity.T), workspace.max_speed)
    moves = np.nan_to_num(velocity.T * (workspace.max_speed / speed / STEP_RATE))
    starts = -(-len(velocity) // START_SPACING)
    span = starts * START_SPACING
    moves = moves[:, np.arange(span + timeout) % len(velocity)]
    centres = np.array([target_centre(name, workspace) for name in DIRECTIONS])[:, :, None]
    reach = reach_of(workspace)

    position = np.zeros((2, starts))
    touching = np.zeros((len(centres), starts), dtype=np.int64)
    taken = np.zeros_like(touching)
    for step in range(timeout):
        position += moves[:, step : step + span : START_SPACING]
        np.clip(position, -reach, reach, out=position)
        gap = np.maximum(np.abs(position - centres) - workspace.target_side / 2, 0) ** 2
        touching = (touching + 1) * (gap[:, 0] + gap[:, 1] <= (workspace.cursor_diameter / 2) ** 2)
        taken[(touching > dwell) & (taken == 0)] = step + 1
    return taken.T


def _surrogates(drive: Drive, generator: np.random.Generator) -> Ints:
    """(2, surrogates): the hits and the scored trials of runs as long as the drive."""
    length, taken = len(drive.velocity), drive.taken
    pause, timeout, _ = trial_steps(drive.settings.targets)
    shift = generator.integers(length, size=SURROGATES)
    elapsed = np.zeros(SURROGATES, dtype=np.int64)
    totals = np.zeros((2, SURROGATES), dtype=np.int64)
    while elapsed.min() < length:
        for targets in generator.random((len(DIRECTIONS), SURROGATES)).argsort(axis=0):
            elapsed += pause
            steps = taken[(shift + elapsed) % length // START_SPACING, targets]
            elapsed += np.where(steps > 0, steps, timeout)
            totals += (elapsed <= length) & np.array([steps > 0, np.ones_like(steps, dtype=bool)])
    return totals
