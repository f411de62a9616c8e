"""The signals behind a report, from one replay of the recording."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bci.analysis.muscles import rectified_at
from bci.arrays import Floats, Ints
from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation, position_at
from bci.errors import InputError
from bci.formats.xdf_chunks import XdfIndex
from bci.session.collector import Collector
from bci.session.commands import SetDecoder
from bci.session.outputs import Steps
from bci.session.recording import Recording
from bci.session.replay import engine_for, replay
from bci.session.streams import CURSOR, EEG, FIRST_EXTRA, info_from

Progress = Callable[[int, int], None]
_EMG_BLOCK = 20_000


@dataclass(frozen=True)
class Episode:
    """A phase's signals, with the decoder that belongs to it."""

    observation: Observation
    decoder: Decoder


def own_calibration(recording: Recording) -> tuple[int, str] | None:
    """The step and file of the fit that the summary quotes, if it was made on this EEG."""
    changes = [
        (marker.step, command)
        for marker, command in recording.commands
        if isinstance(command, SetDecoder) and command.reason != "adapted"
    ]
    if not changes or changes[-1][1].reason == "loaded" or recording.is_rehearsal:
        return None
    return changes[-1][0], changes[-1][1].file


def replay_episodes(
    recording: Recording, run: int | None, progress: Progress
) -> tuple[Episode | None, Episode | None]:
    """The calibration and one target run. No other phase's signals are kept."""
    fitted_at, file = own_calibration(recording) or (0, None)
    run_ends = [
        span.steps.stop
        for span in recording.spans
        if (span.phase.name, span.phase.run) == ("targets", run)
    ]
    last = max([fitted_at, *run_ends])
    if not last:
        return None, None
    engine = engine_for(recording)
    collector = Collector(engine, ["calibration", "targets"])
    steering = None
    for outputs in replay(recording, engine):
        for steps in (each for each in outputs if isinstance(each, Steps)):
            if steps.phase.name == "calibration" and steps.first < fitted_at:
                collector.add([steps])
            elif (steps.phase.name, steps.phase.run) == ("targets", run):
                collector.add([steps])
                steering = engine.decoder
        progress(min(engine.step, last), last)
        if engine.step >= last:
            break
    calibration = best = None
    if file and (observation := collector.observation("calibration")):
        calibration = Episode(observation, recording.decoder_named(file))
    if run and steering and (collected := collector.collected("targets", run)):
        # Between trials the cursor jumps home, which no EEG explains.
        rows = np.arange(len(collected.targets), dtype=np.float64) - engine.delay * STEP_RATE
        in_trial = np.isfinite(position_at(collected.targets, rows))
        position = np.where(in_trial, collected.observation.position, np.nan)
        best = Episode(replace(collected.observation, position=position), steering)
    return calibration, best


def phase_rows(recording: Recording, name: str) -> Ints:
    """The steps during which phases of this name were running."""
    spans = [span.steps for span in recording.spans if span.phase.name == name]
    return np.concatenate([np.arange(0), *(np.arange(each.start, each.stop) for each in spans)])


def cursor_velocity(recording: Recording) -> Floats:
    """(steps, 2) in cm/s during the calibration and the trials, and 0 across the jumps between."""
    velocity = np.zeros((recording.n_steps, 2))
    moving = [span.steps for span in recording.spans if span.phase.name == "calibration"]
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
