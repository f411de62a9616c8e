"""What is marked on the EEG's traces: phases, cues, trials and the amplifier's own events."""

from typing import NamedTuple

import numpy as np

from bci.arrays import Floats, Ints
from bci.engine.events import Steps, StepsOrEvent
from bci.engine.markers import Marker
from bci.replay.result import ReplayResult
from bci.tasks.cues import side_of

_KEPT = 60


class Mark(NamedTuple):
    sample: int
    text: str


def _mark_of(marker: Marker) -> Mark | None:
    match marker.kind, marker.details:
        case "phase", {"state": "running", "name": name}:
            text = name.replace("_", " ")
        case ("trial_start", {"target": text}) | ("trial_end", {"outcome": text}):
            pass
        case "source_event", {"text": text}:
            pass
        case _:
            return None
    return Mark(marker.sample, str(text))


def _cue_marks(screen: Floats, samples: Ints, *, had_cue: bool = False) -> list[Mark]:
    """Where a cue comes or goes, in (steps, 4) of a phase of cues."""
    has_cue = ~np.isnan(screen[:, 2])
    return [
        Mark(int(samples[row]), side_of(*np.nan_to_num(screen[row, 2:]).tolist()))
        for row in np.flatnonzero(np.diff(has_cue, prepend=had_cue))
    ]


def marks_in(replayed: ReplayResult) -> list[Mark]:
    """All of a recording's, in order."""
    marks = [mark for marker in replayed.recording.markers if (mark := _mark_of(marker))]
    for span in replayed.recording.spans:
        if span.phase.task.fitted_on == "cues":
            marks += _cue_marks(replayed.screen[span.steps], replayed.samples[span.steps])
    return sorted(marks)


class RecentMarks:
    """Written on one thread. `marks` is replaced whole, so any other may read it."""

    def __init__(self) -> None:
        self.marks: tuple[Mark, ...] = ()
        self._has_cue = False

    def add(self, *marks: Mark) -> None:
        self.marks = (*self.marks, *marks)[-_KEPT:]

    def follow(self, output: StepsOrEvent) -> None:
        if not isinstance(output, Steps):
            if mark := _mark_of(output.marker):
                self.add(mark)
        elif output.phase.task.fitted_on == "cues":
            self.add(*_cue_marks(output.screen, output.samples, had_cue=self._has_cue))
            self._has_cue = not np.isnan(output.screen[-1, 2])
