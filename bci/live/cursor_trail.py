"""The cursor's recent track and the last trial's end, kept for the snapshots."""

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE, now, steps
from bci.engine.events import Steps, StepsOrEvent
from bci.engine.progress import Progress
from bci.tasks.scripted import Scripted
from bci.tasks.task import NO_TARGET, Point
from bci.tasks.trials import Outcome

_TRACK_STEPS = steps(1.0)
_SAME_CLOCK_SECONDS = 1.0


class CursorTrail:
    def __init__(self) -> None:
        self._track = np.array([[now(), 0.0, 0.0, np.nan, np.nan]])
        self._on_our_clock = True
        self._offset = 0.0
        self.arrival = now()
        self.outcome: tuple[Outcome, Point] | None = None
        self._last_target = NO_TARGET
        self.last_task_entry = 0
        """Of the last phase in which the subject had something to do."""

    def samples_arrived(self, newest_time: float, arrival: float) -> None:
        # Data that comes faster than real time has a clock of its own.
        self._on_our_clock = abs(arrival - newest_time) < _SAME_CLOCK_SECONDS
        self._offset = 0.0 if self._on_our_clock else arrival - newest_time
        self.arrival = arrival

    def add_steps(self, times: Floats, screen: Floats) -> None:
        self._track = np.vstack((self._track, np.column_stack((times, screen))))[-_TRACK_STEPS:]

    def note(self, event: StepsOrEvent) -> None:
        """Keeps where the last trial ended."""
        if isinstance(event, Steps):
            if event.activity != "rest":
                self.last_task_entry = event.entry
            for x, y in event.screen[np.isfinite(event.screen[:, 2]), 2:][-1:].tolist():
                self._last_target = (x, y)
            return
        self.outcome = None
        if event.kind == "trial_end":
            self.outcome = (event.details["outcome"], self._last_target)

    def track(self, progress: Progress, *, held: bool) -> tuple[Floats, bool]:
        """The track, and whether it is scripted."""
        track = self._track + np.array([self._offset, 0, 0, 0, 0])
        task, moving = progress.task, progress.state == "running" and not held
        if not moving:
            return np.array([[track[-1, 0], *task.screen]]), False
        if not (isinstance(task, Scripted) and self._on_our_clock):
            return track, False
        ahead = task.ahead(_TRACK_STEPS)
        future = np.column_stack((track[-1, 0] + np.arange(1, len(ahead) + 1) / STEP_RATE, ahead))
        return np.vstack((track, future)), True
