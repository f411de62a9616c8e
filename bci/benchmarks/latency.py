"""From a sample's arrival to the paint: 64 channels at 1 kHz over LSL, both windows, recording.

The console shows what it does by default: filtered traces, the spectrum and the head map.
"""

import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from bci.benchmarks.inputs import lsl_sender, simulated_calibration, simulated_cues, wide_cap
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import calibrate
from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.decoding.methods import method_for
from bci.decoding.observation import Observation
from bci.decoding.storage import save_decoder
from bci.dsp.resample import Resampler
from bci.engine.markers import Marker
from bci.errors import BciError
from bci.live.fit_process import FitProcess
from bci.live.opening import start_session
from bci.live.session import Session
from bci.recording.recording import Recording
from bci.settings.loading import load_settings
from bci.ui.app import run_in_windows

_PRESETS = ("paper", "fast", "rhythm", "hybrid")
_SHARE_OF_EACH = 1 / 3
_SFREQ = 1000
_BLOCK_SECONDS = 0.02


def measure(folder: Path, seconds: float, preset: str | None = None) -> list[Measurement]:
    """Without `preset`, our four take their turns, each for a part of `seconds`."""
    rows: list[Measurement] = []
    for name in [preset] if preset else _PRESETS:
        (folder / name).mkdir()
        own = _measure_preset(folder / name, seconds if preset else seconds * _SHARE_OF_EACH, name)
        rows += [replace(each, what=f"{name}: {each.what}") for each in own]
    return [
        *rows,
        Measurement("Added by 20 ms blocks, on average", 500 * _BLOCK_SECONDS, "ms"),
        Measurement("Added by the resampler", 1000 * Resampler(_SFREQ).delay, "ms"),
    ]


def _measure_preset(folder: Path, seconds: float, preset: str) -> list[Measurement]:
    """Two target runs of `seconds`. All through the second, whole calibrations are fitted."""
    chosen = f"decoder.preset={preset}"
    fitted = load_settings(overrides=[chosen])
    on_cues = method_for(fitted.decoder).calibrated_on == "cues"
    # With slow potentials too, or `hybrid` would leave that part out and have less to do.
    observation = simulated_cues(480, strength=1) if on_cues else simulated_calibration(600)
    decoder = calibrate(observation, fitted)
    save_decoder(decoder, folder / "decoder.npz")
    over = threading.Event()
    with lsl_sender(wide_cap(64, _SFREQ), _BLOCK_SECONDS) as sender, ThreadPoolExecutor(1) as side:
        protocol = ["practice.seconds=0", "targets.runs=2", "targets.rest_seconds=6"]
        others = [f"targets.seconds={seconds}", f"source.spec={sender.spec}", "auto_advance=true"]
        settings = load_settings(overrides=[chosen, *protocol, *others])
        fits: list[Future[None]] = []

        def open_session() -> Session:
            session = start_session(settings, folder / "run", decoder=folder / "decoder.npz")
            fits.append(side.submit(_keep_fitting, session, observation, over))
            return session

        try:
            run_in_windows(open_session)
        finally:
            over.set()
        fits[0].result()  # a fit that failed would flatter the second run
    quiet, fitting = (_display_markers(Recording(folder / "run"), run) for run in (1, 2))
    frame_ms = quiet[0].details["frame_ms"]
    limit = frame_ms + 5
    smoothing = float(np.median([each.details["smoothing_ms"] for each in quiet]))
    rows = [
        Measurement("one frame", frame_ms, "ms"),
        Measurement("arrival to paint, median", _latency_ms(quiet, 50), "ms"),
        Measurement("arrival to paint, p99", _latency_ms(quiet, 99), "ms", limit),
        Measurement("arrival to paint during a fit, p99", _latency_ms(fitting, 99), "ms", limit),
        Measurement("late frames", _late_percent(quiet), "%", at_most=1),
        Measurement("late frames during a fit", _late_percent(fitting), "%", at_most=1),
        Measurement("added by display smoothing", smoothing, "ms"),
    ]
    if not on_cues:  # how soon a rhythm is answered is measured on real EEG, in `people`
        rows.append(Measurement("added by its filters", 1000 * _lag(decoder, observation), "ms"))
    return rows


def _keep_fitting(session: Session, observation: Observation, over: threading.Event) -> None:
    """In the way that the visit itself fits."""
    with closing(FitProcess()) as process:
        process.start()
        while not over.wait(0.05):
            if session.snapshot.phase.run == 2:
                process.run(partial(calibrate, observation, session.settings))


def _display_markers(recording: Recording, run: int) -> list[Marker]:
    steps = [
        span.steps for span in recording.spans if span.phase.is_scored and span.phase.run == run
    ]
    markers = [
        marker
        for marker in recording.markers_of("display")
        if marker.details["phase"] == recording.settings.targets.task
        and any(each.start < marker.step <= each.stop + STEP_RATE for each in steps)
    ]
    if not markers:
        raise BciError("The windows closed before the measurement was over. Let them run.")
    return markers


def _latency_ms(markers: Sequence[Marker], percentile: float) -> float:
    every = np.concatenate([each.details["latency_ms"] for each in markers])
    return float(np.percentile(every, percentile))


def _late_percent(markers: Sequence[Marker]) -> float:
    late, frames = (sum(each.details[key] for each in markers) for key in ("late_frames", "frames"))
    return float(100 * late / frames)


def _lag(decoder: Decoder, observation: Observation) -> float:
    """Seconds by which the decoder's output follows the simulated subject's intent."""
    inputs = observation.signals[:, decoder.inputs_among(observation.channels, "the subject")]
    output = decoder.stage().process(inputs)[1:]
    velocity = np.diff(observation.position, axis=0)
    match = [np.sum(velocity[:-lag] * output[lag:]) for lag in range(1, 2 * STEP_RATE)]
    return float((1 + np.argmax(match)) / STEP_RATE - load_settings().simulation.reaction_seconds)
