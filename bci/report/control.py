"""How well the targets were reached: per run and per target, each beside its chance level."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci.analysis import paths
from bci.arrays import Floats, Ints
from bci.calibration.hit_chance import START_SPACING, Drive
from bci.clock import STEP_RATE
from bci.recording.recording import Recording
from bci.recording.summary import score_trials
from bci.recording.trials import Trial
from bci.settings.protocol import WorkspaceSettings
from bci.tasks.cursor import Cursor
from bci.tasks.targets import DIRECTIONS, target_centre

_LUCKY_PATHS = 40
"""Chance hits a run whose paths are traced."""


@dataclass(frozen=True)
class Estimate:
    mean: float
    error: float
    """The standard error."""
    count: int


def estimate(values: Iterable[float | None]) -> Estimate:
    """Of the values that were measured."""
    known = [each for each in values if each is not None and math.isfinite(each)]
    mean = float(np.mean(known)) if known else math.nan
    error = float(np.std(known, ddof=1)) / math.sqrt(len(known)) if len(known) > 1 else math.nan
    return Estimate(mean, error, len(known))


@dataclass(frozen=True)
class Movement:
    """A scored trial."""

    trial: Trial
    path: Floats
    """Length-normalised."""
    efficiency: float
    direction_error: float


@dataclass(frozen=True)
class TargetScore:
    """In one run, or one subject."""

    hit_rate: float
    hit_rate_chance: float
    movement_time: float
    movement_time_chance: float


@dataclass(frozen=True)
class RunResult:
    number: int
    rotation: float
    score: dict[str, Any]
    """As `score_trials` gives it."""
    movements: list[Movement]
    targets: dict[str, TargetScore]
    lucky_times: Floats
    """Seconds, of every chance hit."""
    lucky_efficiency: float


@dataclass(frozen=True)
class Control:
    runs: list[RunResult]
    """Those with a scored trial."""
    bits: float
    """Fitts's index of difficulty."""

    @property
    def best_run(self) -> int | None:
        """By hit rate, then by hits."""
        ranks = {run.number: (run.score["hit_rate"], run.score["n_hits"]) for run in self.runs}
        return max(ranks, key=ranks.__getitem__, default=None)

    @property
    def hits(self) -> list[Movement]:
        return [each for run in self.runs for each in run.movements if each.trial.hit]

    @property
    def efficiency(self) -> tuple[float, float]:
        """Like the next two: of the hits, then of the chance hits."""
        lucky = [run for run in self.runs if len(run.lucky_times)]
        weights = [len(run.lucky_times) for run in lucky]
        chance = (
            np.average([run.lucky_efficiency for run in lucky], weights=weights)
            if lucky
            else math.nan
        )
        return estimate(each.efficiency for each in self.hits).mean, float(chance)

    @property
    def movement_time(self) -> tuple[float, float]:
        lucky = (time for run in self.runs for time in run.lucky_times)
        return estimate(each.trial.duration for each in self.hits).mean, estimate(lucky).mean

    @property
    def throughput(self) -> tuple[float, float]:
        """Bits a second."""
        observed, chance = self.movement_time
        return self.bits / observed, self.bits / chance

    def paths_to(self, target: str) -> list[Floats]:
        return [each.path for each in self.hits if each.trial.target == target]


def measure_control(recording: Recording) -> Control:
    workspace = recording.settings.workspace
    scored = {trial.run for trial in recording.trials if trial.hit is not None}
    drives = sorted(recording.run_drives.items())
    runs = [_run(recording, number, drive) for number, drive in drives if number in scored]
    return Control(runs, paths.fitts_bits(_target_distance(workspace), workspace.target_side))


def home_radius(workspace: WorkspaceSettings) -> float:
    """Wide, since noise moves the cursor for some centimetres before the intent gets through."""
    return _target_distance(workspace) / 2


def _target_distance(workspace: WorkspaceSettings) -> float:
    return math.hypot(*target_centre("left", workspace))


def _run(recording: Recording, number: int, drive: Drive) -> RunResult:
    settings = recording.settings
    trials = [trial for trial in recording.trials if trial.run == number]
    scored = [trial for trial in trials if trial.hit is not None]
    taken = drive.taken
    return RunResult(
        number,
        settings.targets.rotation_of(number),
        score_trials(trials, [drive], settings.seed),
        [_movement(recording, trial) for trial in scored],
        {
            name: _target_score([trial for trial in scored if trial.target == name], lucky)
            for name, lucky in zip(DIRECTIONS, taken.T, strict=True)
        },
        taken[taken > 0] / STEP_RATE,
        estimate(map(paths.path_efficiency, lucky_paths(drive))).mean,
    )


def _movement(recording: Recording, trial: Trial) -> Movement:
    workspace = recording.settings.workspace
    path = recording.screen[trial.steps.start - 1 : trial.steps.stop, :2]
    target = target_centre(trial.target, workspace)
    error = paths.initial_directional_error(path, target, STEP_RATE, home_radius(workspace))
    return Movement(trial, paths.length_normalised(path), paths.path_efficiency(path), error)


def _target_score(trials: Sequence[Trial], lucky: Ints) -> TargetScore:
    return TargetScore(
        estimate(trial.hit for trial in trials).mean,
        float(np.mean(lucky > 0)),
        estimate(trial.movement_time for trial in trials).mean,
        estimate(lucky[lucky > 0] / STEP_RATE).mean,
    )


def lucky_paths(drive: Drive) -> list[Floats]:
    """The paths of an even sample of the drive's chance hits."""
    velocity, taken = drive.velocity, drive.taken
    hits = np.argwhere(taken)
    traced = []
    for start, target in hits[:: max(math.ceil(len(hits) / _LUCKY_PATHS), 1)]:
        cursor, path = Cursor(drive.settings.workspace), [(0.0, 0.0)]
        rows = (start * START_SPACING + np.arange(taken[start, target])) % len(velocity)
        for vx, vy in velocity[rows].tolist():
            cursor.move(vx, vy)
            path.append((cursor.x, cursor.y))
        traced.append(np.array(path))
    return traced
