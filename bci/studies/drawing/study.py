"""Drawing under a rotation: Bradberry, Rong and Contreras-Vidal (2009), NeuroImage 47."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from bci.analysis.curves import DoubleExponential, fit_double_exponential
from bci.analysis.paths import mean_direction
from bci.analysis.sensors import located
from bci.analysis.sources import Sloreta
from bci.arrays import Floats
from bci.channels import channel_key
from bci.errors import InputError, listing
from bci.studies.drawing.centre_out import (
    WHOLE,
    DrawingTrial,
    ErrorTest,
    error_tests,
    errors_in,
    find_phases,
    find_trials,
)
from bci.studies.drawing.ica_check import Cleaning, cleaned, half_splits
from bci.studies.events import event_names
from bci.studies.joined_runs import JoinedRuns, join_runs, with_channels
from bci.studies.lagged import folded_fit
from bci.studies.maps import StudyMaps, StudySources, find_sources, weight_maps
from bci.studies.movements import trial_starts
from bci.studies.results import Progress, Scored, SubjectResult, side_analysis
from bci.studies.runs import StudyRun
from bci.studies.selection import Curve, sensitivity
from bci.studies.settings import DrawingSettings

_LEAST_SUBJECTS = 3


@dataclass(frozen=True)
class DrawingPhase:
    start: float
    stop: float
    score: Scored
    """With all of the sensors, so that nothing was chosen."""
    trials: int
    error: float
    """The mean initial directional error, in degrees anticlockwise."""
    error_se: float
    ranking: list[str]
    curve: Curve
    curve_fits: list[DoubleExponential | None]
    """Of the published curve, one an axis."""
    maps: StudyMaps
    sources: StudySources | None
    cleaned: Scored | None = None


@dataclass(frozen=True)
class DrawingResult(SubjectResult):
    """`r` is the mean over the phases."""

    phases: dict[str, DrawingPhase]
    trials: list[DrawingTrial]
    error_tests: dict[str, ErrorTest]
    """Over this subject's trials."""
    cleaning: Cleaning | None


@dataclass(frozen=True)
class DrawingGroup:
    error_tests: dict[str, ErrorTest] | None
    """Paired, over the subjects' means."""
    contrast_channels: list[str]
    contrasts: dict[str, Floats] | None
    """z of each sensor's strength in a phase against pre. Below 0, pre is the stronger."""
    skipped: dict[str, str]


def analyze_subject(
    name: str, runs: Sequence[StudyRun], settings: DrawingSettings, progress: Progress
) -> DrawingResult:
    every = join_runs(name, runs, settings, _sensor_type(runs[0], settings))
    recording = _central_sensors(every, settings)
    warnings = list(recording.warnings)
    skipped: dict[str, str] = {}
    trials, inverse, cleaning = [], None, None
    with side_analysis(skipped, "error"):
        trials = find_trials(recording, settings)
    with side_analysis(skipped, "sources"):
        inverse = Sloreta(recording.info)
    if not (spans := find_phases(recording, trials, settings)):
        spans = {WHOLE: slice(0, len(recording.signals))}
        warnings.append(
            f"No event marks a phase ({listing(settings.phases)}), so the whole recording is "
            f"fitted as one. Its events are {event_names(recording.events)}. Name the phases' "
            "events with --set phases=A,B,C,D, or give --events TABLE."
        )
    phases = {}
    for phase, span in spans.items():
        folds = settings.post_folds if phase == "post" else settings.folds
        own = replace(recording, name=name if phase == WHOLE else f"The {phase} phase of {name}")
        phases[phase] = _phase(
            own, span, settings.model_copy(update={"folds": folds}), trials, inverse
        )
        progress(0.8 * len(phases) / len(spans))
    with side_analysis(skipped, "ica"):
        clean, cleaning = cleaned(every, settings)
        clean = with_channels(clean, [every.channels.index(each) for each in recording.channels])
        starts = [each / recording.rate for each in trial_starts(recording, settings.trial_marker)]
        starts = [trial.onset for trial in trials] or starts
        for phase, fit in phases.items():
            inside = [start for start in starts if fit.start <= start < fit.stop]
            scored = half_splits(clean, [fit.start, *inside[1:], fit.stop], settings)
            phases[phase] = replace(fit, cleaned=scored)
    errors = {phase: errors_in(trials, span, recording.rate) for phase, span in spans.items()}
    return DrawingResult(
        name=name,
        axes=recording.axes,
        channels=recording.channels,
        r=np.mean([phase.score.r for phase in phases.values()], axis=0),
        r_chance=np.mean([phase.score.r_chance for phase in phases.values()], axis=0),
        warnings=warnings,
        skipped=skipped,
        phases=phases,
        trials=trials,
        error_tests=error_tests(errors, paired=False),
        cleaning=cleaning,
    )


def analyze_group(subjects: Sequence[DrawingResult], settings: DrawingSettings) -> DrawingGroup:
    phases = [name for name in subjects[0].phases if all(name in each.phases for each in subjects)]
    if len(subjects) < _LEAST_SUBJECTS or "pre" not in phases or len(phases) < 2:
        reason = (
            f"Tests across subjects need {_LEAST_SUBJECTS} or more subjects, each with the pre "
            "phase and another. Give a file for each."
        )
        return DrawingGroup(None, [], None, {"group": reason})
    errors = {name: np.array([each.phases[name].error for each in subjects]) for name in phases}
    keys = [[channel_key(name) for name in each.channels] for each in subjects]
    shared = [
        name for name in subjects[0].channels if all(channel_key(name) in own for own in keys)
    ]

    if not shared:
        reason = "The subjects have no sensor in common. Name the same ones with --channels."
        return DrawingGroup(error_tests(errors, paired=True), [], None, {"group": reason})

    def strengths(phase: str) -> Floats:
        return np.array(
            [
                each.phases[phase].maps.strength[[own.index(channel_key(name)) for name in shared]]
                for each, own in zip(subjects, keys, strict=True)
            ]
        )

    contrasts = {phase: _paired_z(strengths(phase) - strengths("pre")) for phase in phases[1:]}
    return DrawingGroup(error_tests(errors, paired=True), shared, contrasts, {})


def _paired_z(differences: Floats) -> Floats:
    """The z with the same one-sided p as the paired t over (subjects, sensors)."""
    error = differences.std(axis=0, ddof=1) / np.sqrt(len(differences))
    t = differences.mean(axis=0) / np.where(error > 0, error, np.nan)
    return np.asarray(np.sign(t) * stats.norm.isf(stats.t.sf(np.abs(t), len(differences) - 1)))


def _phase(
    recording: JoinedRuns,
    span: slice,
    settings: DrawingSettings,
    trials: Sequence[DrawingTrial],
    inverse: Sloreta | None,
) -> DrawingPhase:
    model = folded_fit(recording, settings, span)
    maps = weight_maps(recording, model, model.sensors)
    curve = sensitivity(model, maps.fold_strength, settings.sensor_step)
    strongest = maps.at_peak >= np.sort(maps.at_peak)[-settings.source_sensors :][0]
    errors = errors_in(trials, span, recording.rate)
    error, error_se = mean_direction(errors)
    return DrawingPhase(
        start=span.start / recording.rate,
        stop=span.stop / recording.rate,
        score=Scored.of(model.cross_validated([model.sensors for _ in model.folds])),
        trials=len(errors),
        error=error,
        error_se=error_se,
        ranking=[recording.channels[index] for index in np.argsort(-maps.strength)],
        curve=curve,
        curve_fits=[fit_double_exponential(curve.counts, r) for r in curve.r_published.T],
        maps=maps,
        sources=find_sources(inverse, model, maps.at_peak * strongest, "mean") if inverse else None,
    )


def _sensor_type(run: StudyRun, settings: DrawingSettings) -> str:
    if settings.sensor_type != "auto":
        return settings.sensor_type
    return next((kind for kind in ("grad", "mag") if run.of_type(kind)), "eeg")


def _central_sensors(recording: JoinedRuns, settings: DrawingSettings) -> JoinedRuns:
    count = settings.sensors
    if settings.channels or len(recording.channels) <= count:
        return recording
    try:
        known, directions = located(recording.info, count, "Choosing the central sensors")
    except InputError:
        note = f"All {len(recording.channels)} sensors are used, as their places are unknown."
        return replace(recording, warnings=[*recording.warnings, note])
    highest = np.flatnonzero(known)[np.argsort(-directions[:, 2], kind="stable")[:count]]
    return with_channels(recording, sorted(highest.tolist()))
