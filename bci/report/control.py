"""How well the targets were reached: per run and per target, each beside its chance level."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci.analysis import paths
from bci.arrays import Floats, Ints
from bci.calibration.hit_chance import Drive
from bci.clock import STEP_RATE
from bci.engine.phases import Phase
from bci.recording.recording import Recording
from bci.recording.summary import score_trials
from bci.recording.trials import Trial
from bci.settings.protocol import WorkspaceSettings
from bci.tasks.chance import TrialTable
from bci.tasks.cursor import Cursor
from bci.tasks.targets import FourTargets, target_distance
from bci.tasks.task import Point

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
    phase: Phase
    score: dict[str, Any]
    """As `score_trials` gives it."""
    movements: list[Movement]
    targets: dict[str, TargetScore]
    lucky_times: Floats
    """Seconds, of every chance hit."""
    lucky_efficiency: float

    @property
    def number(self) -> int:
        return self.phase.run

    @property
    def rotation(self) -> float:
        return self.phase.setup.rotation


@dataclass(frozen=True)
class Control:
    runs: list[RunResult]
    """Those of the headline task that have a scored trial."""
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

    @property
    def task(self) -> str:
        """With its axes. Results are averaged only where this is the same."""
        phase = self.runs[0].phase
        return task_label(phase.name, phase.setup.axes)

    @property
    def is_published_task(self) -> bool:
        phase = self.runs[0].phase
        return phase.task is FourTargets and phase.setup.axes == "xy"

    @property
    def centres(self) -> dict[str, Point]:
        """Of the targets, by name. Empty for a task that has no fixed ones."""
        return _centres(self.runs[0].phase) if self.runs else {}

    def paths_to(self, target: str) -> list[Floats]:
        return [each.path for each in self.hits if each.trial.target == target]


def measure_control(recording: Recording) -> Control:
    workspace = recording.settings.workspace
    scored = {trial.run for trial in recording.trials if trial.counted}
    drives = list(recording.run_drives.values())
    own = [each for each in drives if each.phase.name == drives[0].phase.name]
    own.sort(key=lambda drive: drive.phase.run)
    runs = [_run(recording, drive) for drive in own if drive.phase.run in scored]
    return Control(runs, paths.fitts_bits(target_distance(workspace), workspace.target_side))


def task_label(name: str, axes: str) -> str:
    return name if axes == "xy" else f"{name}, {axes} only"


def home_radius(workspace: WorkspaceSettings) -> float:
    """Wide, since noise moves the cursor for some centimetres before the intent gets through."""
    return target_distance(workspace) / 2


def _centres(phase: Phase) -> dict[str, Point]:
    return phase.task.centres(phase.setup) if issubclass(phase.task, FourTargets) else {}


def _run(recording: Recording, drive: Drive) -> RunResult:
    trials = [trial for trial in recording.standing_trials if trial.run == drive.phase.run]
    score, centres = score_trials(trials, [drive], recording.settings.seed), _centres(drive.phase)
    if not (centres and isinstance(table := drive.luck, TrialTable)):
        return RunResult(drive.phase, score, [], {}, np.empty(0), math.nan)
    scored = [trial for trial in trials if trial.hit is not None]
    taken = table.durations * table.hits
    return RunResult(
        drive.phase,
        score,
        [_movement(recording, trial, centres[trial.target]) for trial in scored],
        {
            name: _target_score([trial for trial in scored if trial.target == name], lucky)
            for name, lucky in zip(centres, taken.T, strict=True)
        },
        taken[taken > 0] / STEP_RATE,
        estimate(map(paths.path_efficiency, lucky_paths(drive, table))).mean,
    )


def _movement(recording: Recording, trial: Trial, target: Point) -> Movement:
    workspace = recording.settings.workspace
    path = recording.screen[trial.steps.start - 1 : trial.steps.stop, :2]
    error = paths.initial_directional_error(path, target, STEP_RATE, home_radius(workspace))
    return Movement(trial, paths.length_normalised(path), paths.path_efficiency(path), error)


def _target_score(trials: Sequence[Trial], lucky: Ints) -> TargetScore:
    return TargetScore(
        estimate(trial.hit for trial in trials).mean,
        float(np.mean(lucky > 0)),
        estimate(trial.movement_time for trial in trials).mean,
        estimate(lucky[lucky > 0] / STEP_RATE).mean,
    )


def lucky_paths(drive: Drive, table: TrialTable) -> list[Floats]:
    """The paths of an even sample of the drive's chance hits."""
    velocity, taken, setup = drive.velocity, table.durations, drive.phase.setup
    hits = np.argwhere(table.hits)
    traced = []
    for start, target in hits[:: max(math.ceil(len(hits) / _LUCKY_PATHS), 1)]:
        cursor, path = Cursor(setup.settings.workspace, axes=setup.axes), [(0.0, 0.0)]
        rows = (start * table.spacing + np.arange(taken[start, target])) % len(velocity)
        for vx, vy in velocity[rows].tolist():
            cursor.move(vx, vy)
            path.append((cursor.x, cursor.y))
        traced.append(np.array(path))
    return traced
