"""What the engine's steps lack and the audits need: the EMG, and an EOG in a stream of its own.

It is read from the recording, so a live fit and a later one get the same.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from bci.arrays import Floats, Ints
from bci.clock import STEP_RATE
from bci.decoding.observation import Observation
from bci.dsp.missing import HoldMissing
from bci.dsp.muscle_power import muscle_power
from bci.dsp.resample import Resampler
from bci.recording.recording import Recording
from bci.recording.streams import CURSOR, FIRST_EXTRA

_REACH_SECONDS = 1.0
"""A step this far from any of a stream's samples has none. The last ones may not be on disk."""
_BLOCK_SECONDS = 30


def with_side_channels(observation: Observation, steps: Ints, recording: Recording) -> Observation:
    """`steps` are the observation's, by their numbers in the recording."""
    if not recording.n_steps or not len(steps):
        return observation
    emg = {**observation.emg, **_own_emg(recording, steps)}
    known = np.minimum(steps, recording.n_steps - 1)
    for stream, extra in enumerate(recording.extras, FIRST_EXTRA):
        if picks := extra.indices_of("emg"):
            power = _by_step(recording, stream, picks, muscle_power)[known]
            emg |= zip((extra.channels[index] for index in picks), power.T, strict=True)
        if picks := extra.indices_of("eog"):
            eog = _by_step(recording, stream, picks, _smoothed)[known]
            bad = np.isnan(eog)
            bad |= np.ptp(held := HoldMissing(len(picks)).process(eog), axis=0) == 0
            observation = replace(
                observation,
                channels=(*observation.channels, *(extra.channels[index] for index in picks)),
                types=(*observation.types, *["eog"] * len(picks)),
                signals=np.hstack((observation.signals, held)),
                bad=np.hstack((observation.bad, bad)),
            )
    return replace(observation, emg=emg)


def _own_emg(recording: Recording, steps: Ints) -> dict[str, Floats]:
    info = recording.info
    if not (picks := info.indices_of("emg")):
        return {}
    power = np.full((len(steps), len(picks)), np.nan)
    for span in recording.spans:
        rows = np.flatnonzero((steps >= span.steps.start) & (steps < span.steps.stop))
        at = (steps[rows] - span.steps.start) * info.sfreq / STEP_RATE + span.samples.start
        rows, samples = rows[at < span.samples.stop], at[at < span.samples.stop].astype(np.int64)
        if len(rows):
            size = round(_BLOCK_SECONDS * info.sfreq)
            blocks = recording.eeg_blocks(samples[0], samples[-1] + 1, size)
            emg = np.vstack([block[:, picks] for block in blocks])
            power[rows] = muscle_power(emg, info.sfreq)[samples - samples[0]]
    return dict(zip((info.channels[index] for index in picks), power.T, strict=True))


def _smoothed(samples: Floats, sfreq: float) -> Floats:
    held = HoldMissing(samples.shape[1]).process(samples)
    return np.asarray(uniform_filter1d(held, max(round(sfreq / STEP_RATE), 1), axis=0))


def _by_step(
    recording: Recording, stream: int, picks: list[int], prepare: Callable[[Floats, float], Floats]
) -> Floats:
    """(every step, picks), as late as the resampler makes the EEG. NaN where there is none."""
    header, delay = recording.parts[0].headers[stream], Resampler(recording.info.sfreq).delay
    parts = []
    for part in recording.parts:
        wanted = part.numbers(CURSOR)[0] - delay
        at_steps = np.full((len(wanted), len(picks)), np.nan)
        if part.headers.get(stream) == header and part.count(stream):
            times, values = part.numbers(stream)
            ready = prepare(values[:, picks], header.sfreq or STEP_RATE)
            before = times[np.maximum(np.searchsorted(times, wanted) - 1, 0)]
            near = np.abs(wanted - before) < _REACH_SECONDS
            at_steps[near] = np.column_stack([np.interp(wanted[near], times, x) for x in ready.T])
        parts.append(at_steps)
    return np.vstack(parts)
