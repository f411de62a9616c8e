"""The numbers of one recording's report. They are small, so that a group's can all be kept."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from bci.analysis.confusion import Confusion, confusion_of
from bci.analysis.maps import Maps, make_maps
from bci.analysis.muscles import CrossCorrelation, cross_correlate
from bci.analysis.rhythms import Rhythms, measure_rhythms
from bci.arrays import Floats
from bci.calibration.scoring import cross_validate
from bci.clock import STEP_RATE, steps
from bci.decoding.fit import Fit
from bci.decoding.observation import Stretch, TrainingData
from bci.decoding.paper.method import published_fit
from bci.decoding.streamed import held_out_velocity
from bci.engine.phases import Phase
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.report.control import Control, measure_control
from bci.report.phase_signals import PhaseSignals, ShowProgress, replay_phases
from bci.report.series import cursor_velocity, phase_rows, rectified_emg
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings

CALIBRATION, BEST_RUN, TARGET_RUNS = "Calibration", "Best run", "Target runs"
TRACE_SECONDS = 60
_LEAST_STRETCH = steps(0.5)
_LEAST_SECONDS = 6
_MOST_BAD_SHARE = 0.02
"""Of the time, for a channel that is mapped without being an input."""

T = TypeVar("T")


@dataclass(frozen=True)
class VelocityTraces:
    """(steps, axes) in cm/s: the start of the calibration, decoded by fits on the other folds."""

    observed: Floats
    decoded: Floats
    axes: tuple[str, ...]


@dataclass(frozen=True)
class Findings:
    """A text in place of a result says why there is none."""

    settings: Settings
    summary: dict[str, Any]
    control: Control
    traces: VelocityTraces | str | None
    """None for a calibration on cues, which has the next two in their place."""
    rhythms: Rhythms | str | None
    confusion: Confusion | str | None
    null_widening: float | None
    """As the calibration's fit gives it: 1 where its null is of refits. None with no fit."""
    maps: dict[str, Maps | str]
    emg_channels: list[str]
    muscles: dict[str, CrossCorrelation | str]

    @property
    def calibration(self) -> dict[str, Any] | None:
        """This recording's own."""
        return self.summary["calibration"] if self.summary["calibration_is_own"] else None


def find(
    recording: Recording, summary: dict[str, Any], progress: ShowProgress = lambda done, total: None
) -> Findings:
    control = measure_control(recording)
    no_calibration = (
        "The decoder was calibrated in another recording."
        if summary["decoder"]
        else "The run ended before a calibration was fitted."
    )
    traces: VelocityTraces | str | None = no_calibration
    rhythms: Rhythms | str | None = None
    confusion: Confusion | str | None = None
    widening: float | None = None
    maps: dict[str, Maps | str] = {CALIBRATION: no_calibration, BEST_RUN: "No trial was scored."}
    # The published maps are of slow potentials, which a decoder of the rhythms does not use.
    method = recording.decoder_named(summary["decoder"]).method if summary["decoder"] else None
    if method and method.calibrated_on == "cues":
        maps = {}
    best_run, settings = control.best_run if maps else None, recording.settings.decoder
    phases = _or_reason(lambda: replay_phases(recording, best_run, progress))
    if isinstance(phases, str):
        traces, maps = phases, dict.fromkeys(maps, phases)
    else:
        calibration, best = phases
        if calibration and calibration.observation.cues:
            traces = None
            rhythms = _or_reason(
                lambda: measure_rhythms(calibration.observation, calibration.decoder)
            )
            cued = _or_reason(lambda: _confusion(calibration, settings))
            confusion, widening = (cued, None) if isinstance(cued, str) else cued
            if maps:
                maps[CALIBRATION] = _or_reason(lambda: _fit_and_map(calibration, settings)[1])
        elif calibration:
            found = _or_reason(lambda: _calibration(calibration, settings))
            if isinstance(found, str):
                traces = maps[CALIBRATION] = found
            else:
                traces, maps[CALIBRATION], widening = found
        if best:
            maps[BEST_RUN] = _or_reason(lambda: _fit_and_map(best, settings)[1])
    results = (control, traces, rhythms, confusion, widening, maps, *_muscles(recording))
    return Findings(recording.settings, summary, *results)


def _confusion(phase: PhaseSignals, settings: DecoderSettings) -> tuple[Confusion, float]:
    """With the fit's `null_widening`."""
    observation, decoder, picks = phase.observation, phase.decoder, _inputs(phase)
    whole = decoder.method.calibrated_on == "cues"
    parts = observation.usable(picks, decoder.method.warm_up + _LEAST_STRETCH, whole=whole)
    stretches = observation.stretches(parts, picks, decoder.eye_projection, whole=whole)
    data = TrainingData(stretches, tuple(decoder.model_channels), tuple(decoder.axes))
    fit = cross_validate(decoder.method, data, settings)
    velocity = held_out_velocity(fit.method, data, fit.fold_steps, fit.fold_models)
    return confusion_of(data.cues, velocity, data.axes), fit.null_widening


def _or_reason(make: Callable[[], T]) -> T | str:
    try:
        return make()
    except InputError as error:
        return str(error)


def _calibration(
    phase: PhaseSignals, settings: DecoderSettings
) -> tuple[VelocityTraces, Maps, float]:
    fit, maps = _fit_and_map(phase, settings)
    if (decoder := phase.decoder).method != fit.method:
        del fit  # the next needs as much memory again
        stretches = _stretches(phase, _inputs(phase), settings)
        data = TrainingData(stretches, tuple(decoder.model_channels), tuple(decoder.axes))
        fit = Fit(decoder.method, data, settings)
    shown = slice(steps(TRACE_SECONDS))
    observed, decoded = fit.observed[shown].copy(), fit.decoded[shown].copy()
    return VelocityTraces(observed, decoded, phase.observation.axes), maps, fit.null_widening


def _fit_and_map(phase: PhaseSignals, settings: DecoderSettings) -> tuple[Fit, Maps]:
    observation, projection = phase.observation, phase.decoder.eye_projection
    inputs = mapped = _inputs(phase)
    if projection is None:  # an eye correction covers only the inputs
        good = observation.bad.mean(axis=0) <= _MOST_BAD_SHARE
        others = [each for each in observation.indices_of("eeg") if good[each]]
        mapped = list(dict.fromkeys([*inputs, *others]))
    stretches = _stretches(phase, mapped, settings)
    decoded_from = [replace(each, signals=each.signals[:, : len(inputs)]) for each in stretches]
    fit = published_fit(decoded_from, settings)
    channels = [observation.channels[each] for each in mapped]
    maps = make_maps(fit, stretches, channels, list(range(len(inputs))), projection)
    return fit, replace(maps, axes="".join(observation.axes))


def _inputs(phase: PhaseSignals) -> list[int]:
    return phase.decoder.inputs_among(phase.observation.channels, "the recording")


def _stretches(phase: PhaseSignals, picks: list[int], settings: DecoderSettings) -> list[Stretch]:
    parts = phase.observation.usable(_inputs(phase), settings.lags + _LEAST_STRETCH)
    rows = sum(part.stop - part.start - settings.lags for part in parts)
    if rows < (needed := max(steps(_LEAST_SECONDS) - settings.lags, 10 * settings.folds)):
        raise InputError(
            f"There are {rows / STEP_RATE:.1f} s of movement with good EEG, and a fit needs "
            f"{needed / STEP_RATE:.1f} s."
        )
    return phase.observation.stretches(parts, picks, phase.decoder.eye_projection)


def _muscles(recording: Recording) -> tuple[list[str], dict[str, CrossCorrelation | str]]:
    phases: dict[str, Callable[[Phase], bool]] = {
        CALIBRATION: lambda phase: phase.is_calibration,
        TARGET_RUNS: lambda phase: phase.is_scored,
    }
    found = _or_reason(lambda: rectified_emg(recording))
    if isinstance(found, str):
        return [], dict.fromkeys(phases, found)
    channels, emg = found
    velocity = cursor_velocity(recording)

    def during(phase: Callable[[Phase], bool]) -> CrossCorrelation | str:
        rows = phase_rows(recording, phase)
        return _or_reason(lambda: cross_correlate(emg[rows], velocity[rows]))

    return channels, {title: during(phase) for title, phase in phases.items()}
