"""Finding the trials of a recording: from its markers, or else from the movement itself."""

import numpy as np

from bci.arrays import Floats, true_runs, true_runs_within
from bci.studies.events import named
from bci.studies.filtering import complete, zero_phase
from bci.studies.joined_runs import JoinedRuns

_SPEED_CUTOFF_HZ = 4.0
_MOVING_SHARE = 0.1
"""Of the top speed."""
_LEAST_SHARE = 0.5
"""Of the longer movements' distance. Anything shorter is a correction or a tremor."""


def known_runs(recording: JoinedRuns) -> list[slice]:
    """The unbroken stretches of the path."""
    return true_runs_within(complete(recording.position), recording.segments)


def marked_starts(recording: JoinedRuns, marker: str) -> list[int]:
    return [round(event.onset * recording.rate) for event in named(recording.events, [marker])]


def movements(recording: JoinedRuns, marker: str) -> list[slice]:
    """Each stretch above a tenth of the top speed. With markers, the first one after each."""
    speed = np.zeros(len(recording.position))
    for run in known_runs(recording):
        path = zero_phase(recording.position[run], _SPEED_CUTOFF_HZ, recording.rate, ends="odd")
        speed[run][1:] = np.linalg.norm(np.diff(path, axis=0), axis=1)
    found = true_runs(speed > _MOVING_SHARE * np.percentile(speed, 98))
    if not found:
        return []
    distances = [_distance(recording.position[each]) for each in found]
    least = _LEAST_SHARE * np.percentile(distances, 90)
    found = [each for each, far in zip(found, distances, strict=True) if far >= least]
    if starts := marked_starts(recording, marker):
        firsts = np.unique(np.searchsorted([each.stop for each in found], starts, side="right"))
        return [found[index] for index in firsts if index < len(found)]
    return found


def trial_starts(recording: JoinedRuns, marker: str) -> list[int]:
    """Where a fold may end without cutting through a trial."""
    starts = marked_starts(recording, marker)
    return starts or [each.start for each in movements(recording, marker)]


def _distance(path: Floats) -> float:
    return float(np.linalg.norm(path - path[0], axis=1).max())
