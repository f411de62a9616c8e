"""Where a visit stands in its phases, and the task that is on the screen."""

from dataclasses import replace

from bci.arrays import Floats
from bci.engine.commands import HoldCause
from bci.engine.phases import Phase, State
from bci.engine.protocol import plan_phases
from bci.settings import Settings
from bci.tasks.task import Task


class Progress:
    def __init__(self, settings: Settings, path: Floats) -> None:
        self._seed = settings.seed
        self._path = path
        self.plan = plan_phases(settings)
        self.index = 0
        self.entry = 0
        """Counts the phases entered, so a repeated phase differs from its first go."""
        self.elapsed = 0
        self.asked: State = "running"
        """The state, were it not for a hold."""
        self.hold: HoldCause | None = None
        self.task = self._new_task()

    @property
    def phase(self) -> Phase:
        return self.plan[self.index]

    @property
    def state(self) -> State:
        is_held = self.hold and self.asked == "running" and self.phase.shows_cursor
        return "held" if is_held else self.asked

    @property
    def steps_left(self) -> int | None:
        return None if self.phase.steps is None else self.phase.steps - self.elapsed

    @property
    def first_fit(self) -> int:
        """The index of the fit after the first calibration, and 0 where there is none."""
        return next((index for index, each in enumerate(self.plan) if each.is_fit), 0)

    def index_to_calibrate(self) -> int | None:
        """The last calibration so far, or else the first, with any eye block just before it."""
        found = [index for index, each in enumerate(self.plan) if each.is_calibration]
        if not found:
            return None
        starts = [index - self.plan[index - 1].is_eye_block for index in found]
        return max((start for start in starts if start <= self.index), default=starts[0])

    def index_to_repeat(self) -> int:
        """This phase, or the last one before it in which the subject had something to do."""
        under_way = self.phase.shows_cursor and self.state != "ready"
        earlier = range(self.index if under_way else self.index - 1, 0, -1)
        return next((index for index in earlier if self.plan[index].shows_cursor), 0)

    def enter(self, index: int, *, wait: bool) -> None:
        self.index = index
        self.entry += 1
        self.elapsed = 0
        self.asked = "ready" if wait else "running"
        self.task = self._new_task()

    def _new_task(self) -> Task:
        seed = f"{self._seed}/{self.entry}"
        return self.phase.task(replace(self.phase.setup, seed=seed, path=self._path))
