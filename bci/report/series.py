"""A recording's cursor velocity and EMG, step by step."""

from collections.abc import Callable

import numpy as np

from bci.analysis.muscles import rectified_at
from bci.arrays import Floats, Ints
from bci.clock import STEP_RATE
from bci.engine.phases import Phase
from bci.errors import InputError
from bci.formats.xdf.chunks import XdfIndex
from bci.recording.recording import Recording
from bci.recording.streams import CURSOR, EEG, FIRST_EXTRA, info_from

_EMG_BLOCK = 20_000


def phase_rows(recording: Recording, wanted: Callable[[Phase], bool]) -> Ints:
    """The steps during which such phases were running."""
    spans = [span.steps for span in recording.spans if wanted(span.phase)]
    return np.concatenate([np.arange(0), *(np.arange(each.start, each.stop) for each in spans)])


def cursor_velocity(recording: Recording) -> Floats:
    """(steps, 2) in cm/s during the calibration and the trials, and 0 across the jumps between."""
    velocity = np.zeros((recording.n_steps, 2))
    moving = [span.steps for span in recording.spans if span.phase.task.fitted_on == "path"]
    for steps in [*moving, *(trial.steps for trial in recording.trials)]:
        velocity[steps][1:] = np.diff(recording.screen[steps, :2], axis=0) * STEP_RATE
    return velocity


def rectified_emg(recording: Recording) -> tuple[list[str], Floats]:
    """The EMG channels of every stream, each from its own rate, on the cursor's steps."""
    columns: dict[tuple[int, str], Floats] = {}
    before = 0
    for part in recording.parts:
        at = part.numbers(CURSOR)[0]
        for stream in [EEG, *(each for each in part.headers if each >= FIRST_EXTRA)]:
            for name, values in _rectified(part, stream, at).items():
                column = columns.setdefault((stream, name), np.full(recording.n_steps, np.nan))
                column[before : before + len(at)] = values
        before += len(at)
    if not columns:
        raise InputError(
            "No EMG was recorded, so movement of the arm cannot be ruled out. Name the EMG "
            "channels in channels.emg, or their stream in source.extra_streams."
        )
    return [name for _, name in columns], np.column_stack(list(columns.values()))


def _rectified(part: XdfIndex, stream: int, at: Floats) -> dict[str, Floats]:
    info = info_from(part.headers[stream])
    picks, count = info.indices_of("emg"), part.count(stream)
    if not picks or not count:
        return {}
    read = (
        part.numbers(stream, first, first + _EMG_BLOCK) for first in range(0, count, _EMG_BLOCK)
    )
    blocks = ((times, values[:, picks]) for times, values in read)
    rectified = rectified_at(blocks, info.sfreq, len(picks), at)
    return {info.channels[pick]: each for pick, each in zip(picks, rectified.T, strict=True)}
