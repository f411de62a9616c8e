"""The markers in a file that bci wrote, and what they say of its cursor."""

import json
from collections.abc import Sequence

import mne
import numpy as np

from bci.arrays import Bools
from bci.errors import InputError
from bci.plugins import working_plugins

# A marker may lie a step or two of the cursor from the jump that it stands for.
_RESET_REACH = 0.025


def marker_kind(text: str) -> str | None:
    """The kind of one of our own markers, and None for any other text."""
    try:
        marker = json.loads(text)
    except (ValueError, RecursionError):
        return None
    kind = marker.get("kind") if isinstance(marker, dict) else None
    return kind if isinstance(kind, str) else None


def cursor_is_no_path(raw: mne.io.BaseRaw, channels: Sequence[str]) -> Bools:
    """The samples at which these positions must not be decoded. None in others' files."""
    excluded = _cursor_resets(raw)
    if {"x", "y"} & {*channels}:
        excluded |= _outside_calibration(raw)
    if {"cursor_x", "cursor_y"} & {*channels}:
        excluded |= _outside_exported_calibration(raw)
    return excluded


def _outside_calibration(raw: mne.io.BaseRaw) -> Bools:
    """Where a cursor of ours was still, or was made from the EEG and so would decode itself."""
    marks = zip(raw.annotations.onset, raw.annotations.description, strict=True)
    phases = [(onset, json.loads(text)) for onset, text in marks if marker_kind(text) == "phase"]
    outside = np.full(raw.n_times, bool(phases))
    times = raw.times + raw.first_time
    watched = _watched_tasks() if phases else []
    for onset, phase in phases:
        is_calibration = phase.get("name") in watched and phase.get("state") == "running"
        outside[np.searchsorted(times, onset) :] = not is_calibration
    return _unless_everywhere(outside)


def _unless_everywhere(outside: Bools) -> Bools:
    if outside.all():
        raise InputError(
            "This run has no calibration, and its cursor was otherwise made from the EEG, so it "
            "would decode itself. Choose a run that has one."
        )
    return outside


def _outside_exported_calibration(raw: mne.io.BaseRaw) -> Bools:
    """The same of our BIDS export, whose events give the phases."""
    marks, sfreq = raw.annotations, raw.info["sfreq"]
    phases = [each for each in marks if each["description"].startswith("phase/")]
    outside = np.full(raw.n_times, bool(phases))
    for phase in phases:
        if phase["description"].removeprefix("phase/") in _watched_tasks():
            start = phase["onset"] - raw.first_time
            first, last = start + _RESET_REACH, start + phase["duration"] - _RESET_REACH
            outside[round(first * sfreq) : max(round(last * sfreq), 0)] = False
    return _unless_everywhere(outside)


def _watched_tasks() -> list[str]:
    tasks = working_plugins("task")
    return [name for name, task in tasks.items() if getattr(task, "fitted_on", "") == "path"]


def _cursor_resets(raw: mne.io.BaseRaw) -> Bools:
    """Where one of our own recordings put the cursor somewhere, which is no movement."""
    resets = np.zeros(raw.n_times, dtype=bool)
    times = raw.times + raw.first_time
    for onset, text in zip(raw.annotations.onset, raw.annotations.description, strict=True):
        if marker_kind(text) in ("phase", "recentre"):
            start, stop = np.searchsorted(times, [onset - _RESET_REACH, onset + _RESET_REACH])
            resets[start:stop] = True
    return resets
