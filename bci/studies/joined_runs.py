"""A subject's signals and path at 100 Hz, with the runs end to end."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import mne
import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.errors import InputError, listing
from bci.formats.positions import read_positions
from bci.formats.signals import microvolts
from bci.studies.events import Annotation
from bci.studies.filtering import at_rate, complete
from bci.studies.runs import StudyRun, input_channels, shared_channels, working
from bci.studies.settings import LaggedSettings

_AXIS = re.compile(r"(.*?)[ _-]?[xyz]", re.IGNORECASE)
_POSITION_STEMS = ("", "hand", "pen", "cursor", "pos", "cursorpos")


@dataclass(frozen=True)
class JoinedRuns:
    name: str
    channels: list[str]
    info: mne.Info
    """Of `channels`, for their types and places."""
    signals: Floats
    axes: list[str]
    position: Floats
    """In cm. NaN where it is unknown."""
    segments: list[slice]
    """What may be filtered in one go. The signals are NaN outside."""
    events: list[Annotation]
    references: dict[str, tuple[str, Floats]]
    """By name, the type and the samples of each EOG, ECG and EMG channel."""
    warnings: list[str]
    rate: float = STEP_RATE


def join_runs(
    name: str, runs: Sequence[StudyRun], settings: LaggedSettings, kind: str = "eeg"
) -> JoinedRuns:
    axes = list(settings.kinematics) or _evident_axes(runs[0])
    if len(axes) > 3 or len(set(axes)) < len(axes):
        raise InputError(f"--kinematics takes 1 to 3 different names, but got {listing(axes)}.")
    positions = [read_positions(run.raw, axes, run.positions, run.time_column) for run in runs]
    kinds = {
        channel: each
        for each, also in (("eog", settings.eog), ("ecg", ()), ("emg", ()))
        for channel in working(runs, shared_channels(runs, each, also))
    }
    # Many formats call every channel EEG. A position among the inputs would decode itself.
    taken = [*axes, *settings.eog, *chain(*_position_sets(runs[0], axes))]
    channels, warnings = input_channels(runs, settings, kind, taken)
    signals, paths, segments, events = [], [], [], []
    start = 0
    for run, position in zip(runs, positions, strict=True):
        picks = run.find([*channels, *kinds], "Joining the runs")
        values, pieces = _at_step_rate(run, microvolts(run.raw, picks))
        signals.append(values)
        paths.append(_at_step_rate(run, position)[0])
        segments += [slice(start + piece.start, start + piece.stop) for piece in pieces]
        events += [replace(each, onset=each.onset + start / STEP_RATE) for each in run.events]
        start += len(values)
    inputs, others = np.hsplit(np.vstack(signals), [len(channels)])
    path = np.vstack(paths)
    if not (complete(path) & np.isfinite(inputs[:, 0])).any():
        raise InputError(
            f"{name} has no moment with both good signals and a known {listing(axes)}. "
            "Check --kinematics, and the recording's BAD annotations."
        )
    still = [axis for axis, values in zip(axes, path.T, strict=True) if not _moves(values)]
    if still:
        raise InputError(f"{listing(still)} never moves in {name}. Leave it out of --kinematics.")
    info = mne.pick_info(runs[0].raw.info, runs[0].find(channels, "The study"), verbose="critical")
    references = {each: (kinds[each], others[:, index]) for index, each in enumerate(kinds)}
    return JoinedRuns(
        name, channels, info, inputs, axes, path, segments, events, references, warnings
    )


def with_channels(recording: JoinedRuns, picks: Sequence[int]) -> JoinedRuns:
    return replace(
        recording,
        channels=[recording.channels[pick] for pick in picks],
        info=mne.pick_info(recording.info, picks, verbose="critical"),
        signals=recording.signals[:, picks],
    )


def _position_sets(run: StudyRun, axes: Sequence[str] = ()) -> list[list[str]]:
    """Channels such as hand_x and hand_y, or that differ from one of `axes` in that letter."""
    stems = {*_POSITION_STEMS, *(match[1].lower() for match in map(_AXIS.fullmatch, axes) if match)}
    sets: dict[str, list[str]] = {}
    for name in run.raw.ch_names:
        if (match := _AXIS.fullmatch(name)) and match[1].lower() in stems:
            sets.setdefault(match[1].lower(), []).append(name)
    return list(sets.values())


def _evident_axes(run: StudyRun) -> list[str]:
    sets = _position_sets(run)
    if run.positions or len(sets) != 1:
        raise InputError(
            f"The study needs the hand's position in {run.name}. Name its channels with "
            "--kinematics X,Y[,Z] (bci inspect lists all), or give --positions TABLE and name "
            "its columns with --kinematics."
        )
    return sets[0]


def _moves(values: Floats) -> bool:
    return bool(np.nanmax(values) - np.nanmin(values) > 1e-9 * np.nanmax(np.abs(values)))


def _at_step_rate(run: StudyRun, values: Floats) -> tuple[Floats, list[slice]]:
    pieces = run.unbroken(complete(values))
    return at_rate(values, pieces, run.raw.info["sfreq"], STEP_RATE)
