"""Calibrating on a run's steps, joined by any EOG that came in a stream of its own."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from bci.arrays import Floats
from bci.calibration.calibration import calibrate
from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation
from bci.dsp.missing import HoldMissing
from bci.dsp.resample import Resampler
from bci.engine.collector import Collected
from bci.recording.recording import Recording
from bci.recording.streams import CURSOR, FIRST_EXTRA
from bci.settings import Settings

_REACH_SECONDS = 1.0
"""A step this far from any of the stream's samples has no EOG. The last ones may not be on disk."""


def calibrate_collected(
    calibration: Collected, eyes: Collected | None, recording: Recording, settings: Settings
) -> Decoder:
    eye_block = _with_extra_eog(eyes, recording) if eyes else None
    return calibrate(_with_extra_eog(calibration, recording), settings, eye_block)


def _with_extra_eog(collected: Collected, recording: Recording) -> Observation:
    """It is read from the recording, so a live fit and a later one get the same."""
    observation = collected.observation
    for stream, extra in enumerate(recording.extras, FIRST_EXTRA):
        if recording.n_steps and (picks := extra.indices_of("eog")):
            eog = _by_step(recording, stream)[:, picks]
            eog = eog[np.minimum(collected.steps, len(eog) - 1)]
            bad = np.isnan(eog)
            bad |= np.ptp(held := HoldMissing(len(picks)).process(eog), axis=0) == 0
            observation = replace(
                observation,
                channels=(*observation.channels, *(extra.channels[index] for index in picks)),
                types=(*observation.types, *["eog"] * len(picks)),
                signals=np.hstack((observation.signals, held)),
                bad=np.hstack((observation.bad, bad)),
            )
    return observation


def _by_step(recording: Recording, stream: int) -> Floats:
    """(every step, channels), as late as the resampler makes the EEG. NaN where there is none."""
    header, delay = recording.parts[0].headers[stream], Resampler(recording.info.sfreq).delay
    columns = len(header.channels)
    parts = []
    for part in recording.parts:
        wanted = part.numbers(CURSOR)[0] - delay
        at_steps = np.full((len(wanted), columns), np.nan)
        if part.headers.get(stream) == header and part.count(stream):
            times, values = part.numbers(stream)
            held = HoldMissing(columns).process(values)
            smooth = uniform_filter1d(held, max(round(header.sfreq / STEP_RATE), 1), axis=0)
            before = times[np.maximum(np.searchsorted(times, wanted) - 1, 0)]
            near = np.abs(wanted - before) < _REACH_SECONDS
            at_steps[near] = np.column_stack([np.interp(wanted[near], times, x) for x in smooth.T])
        parts.append(at_steps)
    return np.vstack(parts)
