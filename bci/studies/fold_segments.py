"""Cutting a recording into folds, and filtering each piece of each fold alone.

A zero-phase filter spreads every sample over its neighbours. Cutting first keeps a test fold out
of the training folds, as it keeps one side of a boundary out of the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bci.arrays import Floats, true_runs
from bci.errors import InputError
from bci.studies.filtering import change, complete, zero_phase
from bci.studies.joined_runs import JoinedRuns
from bci.studies.settings import LaggedSettings

_SHORTEST_SECONDS = 0.2
_LEAST_FOLD_SECONDS = 2


@dataclass(frozen=True)
class FoldSegment:
    """Unbroken rows of a fit."""

    start: int
    """The first row's place in the recording."""
    signals: Floats
    """Filtered. They begin `lags − 1` samples before the first row."""
    kinematics: Floats
    """(rows, 3, axes): position, velocity and acceleration."""
    unfiltered_power: Floats
    """Each channel's mean square before the filter."""


def fold_spans(
    recording: JoinedRuns, span: slice, count: int, trial_starts: Sequence[int]
) -> list[slice]:
    """Contiguous folds of like size. Each ends at a boundary or between trials, if one is near."""
    known = complete(recording.position) & np.isfinite(recording.signals[:, 0])
    usable = span.start + np.flatnonzero(known[span])
    if len(usable) < count * _LEAST_FOLD_SECONDS * recording.rate:
        raise too_short(recording, len(usable), count)
    boundaries = [segment.start for segment in recording.segments]
    edges = []
    for share in range(1, count):
        row = len(usable) * share // count
        reach = len(usable) // (3 * count)
        for choices in (boundaries, trial_starts, [usable[row]]):
            if near := [at for at in choices if usable[row - reach] <= at <= usable[row + reach]]:
                edges.append(int(near[np.abs(np.subtract(near, usable[row])).argmin()]))
                break
    return [slice(*ends) for ends in pairwise([span.start, *edges, span.stop])]


def too_short(recording: JoinedRuns, rows: int, folds: int) -> InputError:
    return InputError(
        f"{recording.name} has {rows / recording.rate:.1f} s of unbroken signals with a known "
        f"position, too little for {folds} folds of {_LEAST_FOLD_SECONDS} s. Use a longer "
        "recording, or join runs with --runs-per-subject."
    )


def pieces_of(
    recording: JoinedRuns, spans: Sequence[slice], settings: LaggedSettings
) -> list[list[FoldSegment]]:
    """The pieces in each span."""
    centre = np.nanmean(recording.signals[spans[0].start : spans[-1].stop], axis=0)
    return [
        [
            piece
            for segment in recording.segments
            if (start := max(segment.start, span.start)) < (stop := min(segment.stop, span.stop))
            for piece in _filtered(recording, slice(start, stop), centre, settings)
        ]
        for span in spans
    ]


def _filtered(
    recording: JoinedRuns, rows: slice, centre: Floats, settings: LaggedSettings
) -> list[FoldSegment]:
    rate, history = recording.rate, settings.lags - 1
    centred = recording.signals[rows] - centre
    signals = zero_phase(centred, settings.cutoff_hz, rate, settings.order)
    if settings.difference:
        signals = change(signals)
    power = np.mean(centred**2, axis=0)
    pieces = []
    for run in true_runs(complete(recording.position[rows])):
        # Two differences of the path, and one of the signals, have no first value.
        first = max(run.start + 2, history + 1)
        if run.stop - first < _SHORTEST_SECONDS * rate:
            continue
        path = recording.position[rows][run]
        position = zero_phase(path, settings.cutoff_hz, rate, settings.order, ends="odd")
        velocity = change(position) * rate
        kinematics = np.stack((position, velocity, change(velocity) * rate), axis=1)
        own = signals[first - history : run.stop]
        pieces.append(FoldSegment(rows.start + first, own, kinematics[first - run.start :], power))
    return pieces
