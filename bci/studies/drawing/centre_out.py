"""The trials and phases of a centre-out task, and their initial directional errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci.analysis.paths import initial_directional_error
from bci.arrays import Floats, true_runs
from bci.errors import InputError
from bci.studies.events import named
from bci.studies.joined_runs import JoinedRuns
from bci.studies.movements import known_runs, movements
from bci.studies.settings import DrawingSettings

PHASES = ("pre", "early", "late", "post")
WHOLE = "whole"
_LEAST_RADII = 4
"""A stroke that stays nearer to home than this many of its radii is no trial."""


@dataclass(frozen=True)
class DrawingTrial:
    onset: float
    """When the pen left home, in seconds."""
    error: float
    """The initial directional error, in degrees anticlockwise."""
    target_marked: bool


@dataclass(frozen=True)
class ErrorTest:
    """A two-sided t-test."""

    t: float
    df: float
    p: float


def find_trials(recording: JoinedRuns, settings: DrawingSettings) -> list[DrawingTrial]:
    """Each stroke out of the home circle.

    Its target is the direction in its marker, such as `target/135`, or else its farthest point.
    """
    if len(recording.axes) < 2:
        raise InputError("A direction needs two axes. Give --kinematics X,Y.")
    home, radius, rate = _home(recording, settings), settings.home_radius_cm, recording.rate
    markers = [
        each for each in named(recording.events, [settings.trial_marker]) if np.isfinite(each.value)
    ]
    trials: list[DrawingTrial] = []
    for run in known_runs(recording):
        path = recording.position[run, :2] - home
        distance = np.hypot(*path.T)
        for stroke in true_runs(distance > radius):
            if not stroke.start or distance[stroke].max() < _LEAST_RADII * radius:
                continue
            onset, previous = (run.start + stroke.start) / rate, trials[-1].onset if trials else -1
            angles = [np.radians(each.value) for each in markers if previous < each.onset <= onset]
            target = path[stroke][distance[stroke].argmax()]
            if angles:
                target = np.array([np.cos(angles[-1]), np.sin(angles[-1])])
            error = initial_directional_error(path[stroke], target, rate, radius)
            trials.append(DrawingTrial(onset, error, bool(angles)))
    if not trials:
        raise InputError(
            f"The pen never leaves a home circle of {radius:g} cm about ({home[0]:.1f}, "
            f"{home[1]:.1f}). Set home_cm and home_radius_cm."
        )
    return trials


def find_phases(
    recording: JoinedRuns, trials: Sequence[DrawingTrial], settings: DrawingSettings
) -> dict[str, slice]:
    """The span of each phase that an event marks."""
    marks = {}
    for phase, name in zip(PHASES, settings.phases, strict=True):
        if len(found := named(recording.events, [name])) > 1:
            raise InputError(
                f'{recording.name} has {len(found)} events "{name}", but a phase is marked once, '
                "at its start. Name other events with --set phases=A,B,C,D, or give --events TABLE."
            )
        if found:
            marks[phase] = found[0]
    end, count = len(recording.signals) / recording.rate, settings.phase_trials
    spans = {}
    for phase, mark in marks.items():
        start = max(mark.onset, 0)
        stop = min([each.onset for each in marks.values() if each.onset > mark.onset] + [end])
        onsets = [trial.onset for trial in trials if start <= trial.onset < stop]
        if mark.duration > 1:
            stop = min(mark.onset + mark.duration, end)
        elif len(onsets) > count and phase in ("pre", "late"):
            start = onsets[-count]
        elif len(onsets) > count:
            stop = onsets[count]
        spans[phase] = slice(round(start * recording.rate), round(stop * recording.rate))
    return spans


def error_tests(errors: Mapping[str, Floats], *, paired: bool) -> dict[str, ErrorTest]:
    """The first phase against zero, and against each other phase."""
    first, *others = errors
    tests = {}
    if _varies(errors[first]):
        tests[f"{first} against 0"] = stats.ttest_1samp(errors[first], 0)
    for other in others:
        if paired and _varies(errors[first] - errors[other]):
            tests[f"{first} against {other}"] = stats.ttest_rel(errors[first], errors[other])
        elif not paired and _varies(errors[first]) and _varies(errors[other]):
            tests[f"{first} against {other}"] = stats.ttest_ind(
                errors[first], errors[other], equal_var=False
            )
    return {
        name: ErrorTest(float(test.statistic), float(test.df), float(test.pvalue))
        for name, test in tests.items()
    }


def errors_in(trials: Sequence[DrawingTrial], span: slice, rate: float) -> Floats:
    errors = np.array(
        [each.error for each in trials if span.start <= round(each.onset * rate) < span.stop]
    )
    return np.asarray(errors[np.isfinite(errors)])


def _varies(values: Floats) -> bool:
    return len(values) > 1 and bool(np.ptp(values) > 1e-6)


def _home(recording: JoinedRuns, settings: DrawingSettings) -> Floats:
    if settings.home_cm:
        return np.array(settings.home_cm)
    starts = np.array(
        [
            recording.position[max(each.start - 1, 0), :2]
            for each in movements(recording, settings.trial_marker)
        ]
    )
    if not len(starts):
        raise InputError("The pen makes no separate strokes, so its home is unknown. Set home_cm.")
    # The way back starts at a target, but no target has as many starts as home.
    apart = np.linalg.norm(starts[:, None] - starts, axis=2)
    centre = starts[np.nansum(apart, axis=1).argmin()]
    path = recording.position[:, :2]
    near = np.linalg.norm(path - centre, axis=1) <= _LEAST_RADII * settings.home_radius_cm
    return np.asarray(np.median(path[near], axis=0))
