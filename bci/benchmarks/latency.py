"""From a sample's arrival to the paint: 64 channels at 1 kHz over LSL, both windows, recording."""

import threading
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci.benchmarks.inputs import lsl_sender, simulated_calibration, wide_cap
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import calibrate
from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation
from bci.decoding.storage import save_decoder
from bci.dsp.resample import Resampler
from bci.engine.markers import Marker
from bci.errors import BciError
from bci.live.opening import start_session
from bci.live.session import Session
from bci.recording.recording import Recording
from bci.settings.loading import load_settings
from bci.ui.app import run_in_windows

_SFREQ = 1000
_BLOCK_SECONDS = 0.02


def measure(folder: Path, seconds: float) -> list[Measurement]:
    """Two target runs of `seconds`. All through the second, ten-minute fits are under way."""
    observation = simulated_calibration(600)
    decoders = {
        preset: calibrate(observation, load_settings(overrides=[f"decoder.preset={preset}"]))
        for preset in ("paper", "fast")
    }
    save_decoder(decoders["paper"], folder / "decoder.npz")
    over = threading.Event()
    with lsl_sender(wide_cap(64, _SFREQ), _BLOCK_SECONDS) as sender:
        protocol = ["practice.seconds=0", "targets.runs=2", "targets.rest_seconds=6"]
        others = [f"targets.seconds={seconds}", f"source.spec={sender.spec}", "auto_advance=true"]
        settings = load_settings(overrides=[*protocol, *others])

        def open_session() -> Session:
            session = start_session(settings, folder / "run", decoder=folder / "decoder.npz")
            threading.Thread(target=_keep_fitting, args=(session, observation, over)).start()
            return session

        try:
            run_in_windows(open_session)
        finally:
            over.set()
    quiet, fitting = (_display_markers(Recording(folder / "run"), run) for run in (1, 2))
    frame_ms = quiet[0].details["frame_ms"]
    latency = np.concatenate([each.details["latency_ms"] for each in quiet])
    smoothing = float(np.median([each.details["smoothing_ms"] for each in quiet]))
    return [
        Measurement("One frame", frame_ms, "ms"),
        Measurement("Arrival to paint, median", float(np.median(latency)), "ms"),
        Measurement("Arrival to paint, p99", float(np.percentile(latency, 99)), "ms", frame_ms + 5),
        Measurement("Late frames", _late_percent(quiet), "%", at_most=1),
        Measurement("Late frames during a fit", _late_percent(fitting), "%", at_most=1),
        Measurement("Added by 20 ms blocks, on average", 500 * _BLOCK_SECONDS, "ms"),
        Measurement("Added by the resampler", 1000 * Resampler(_SFREQ).delay, "ms"),
        *(
            Measurement(
                f"Added by the filters of {preset}", 1000 * _lag(decoder, observation), "ms"
            )
            for preset, decoder in decoders.items()
        ),
        Measurement("Added by display smoothing", smoothing, "ms"),
    ]


def _keep_fitting(session: Session, observation: Observation, over: threading.Event) -> None:
    while not over.wait(0.05):
        if session.snapshot.phase.run == 2:
            calibrate(observation, session.settings)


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
