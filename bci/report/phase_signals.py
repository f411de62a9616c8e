"""The EEG of the calibration and of one target run, from one replay of the recording."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation, position_at
from bci.engine.collector import Collector
from bci.engine.commands import SetDecoder
from bci.engine.events import Steps
from bci.recording.recording import Recording
from bci.replay.replay import engine_for, replay

ShowProgress = Callable[[int, int], None]


@dataclass(frozen=True)
class PhaseSignals:
    """A phase's signals, with the decoder that belongs to it."""

    observation: Observation
    decoder: Decoder


def _own_calibration(recording: Recording) -> tuple[int, str] | None:
    """The step and file of the fit that the summary quotes, if it was made on this EEG."""
    if not recording.was_fitted_here():
        return None
    changes = [
        (marker.step, command)
        for marker, command in recording.commands
        if isinstance(command, SetDecoder) and command.reason != "adapted"
    ]
    return changes[-1][0], changes[-1][1].file


def replay_phases(
    recording: Recording, run: int | None, progress: ShowProgress
) -> tuple[PhaseSignals | None, PhaseSignals | None]:
    """The calibration and one target run. No other phase's signals are kept."""
    fitted_at, file = _own_calibration(recording) or (0, None)
    run_ends = {
        span.entry: span.steps.stop for span in recording.standing_spans if span.phase.run == run
    }
    last = max([fitted_at, *run_ends.values()])
    if not last:
        return None, None
    engine = engine_for(recording)
    collector = Collector(engine, lambda phase: True)
    steering = None
    for outputs in replay(recording, engine):
        for steps in outputs:
            if not isinstance(steps, Steps):
                collector.add([steps])  # it may say that steps went unseen
            elif steps.phase.is_calibration and steps.first < fitted_at:
                collector.add([steps])
            elif steps.entry in run_ends:
                collector.add([steps])
                steering = engine.decoder
        progress(min(engine.step, last), last)
        if engine.step >= last:
            break
    calibration = best = None
    if file and (collected := collector.calibration()):
        calibration = PhaseSignals(collected.observation, recording.decoder_named(file))
    if run and steering and (collected := collector.run(run)):
        # Between trials the cursor jumps home, which no EEG explains.
        rows = np.arange(len(collected.screen), dtype=np.float64) - engine.delay * STEP_RATE
        in_trial = np.isfinite(position_at(collected.screen[:, 2:3], rows))
        position = np.where(in_trial, collected.observation.position, np.nan)
        best = PhaseSignals(replace(collected.observation, position=position), steering)
    return calibration, best
