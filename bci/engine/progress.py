"""Where a visit stands in its phases, and the task that is on the screen."""

import numpy as np

from bci.arrays import Floats
from bci.engine.phases import Phase, State, plan_phases
from bci.settings import Settings
from bci.tasks.cursor import reach_of
from bci.tasks.eye_guide import eye_guide
from bci.tasks.practice import Practice
from bci.tasks.scripted import Scripted
from bci.tasks.targets import TargetRun, target_order
from bci.tasks.task import Task


class Progress:
    def __init__(self, settings: Settings, path: Floats) -> None:
        self._settings = settings
        self._path = path
        self.plan = plan_phases(settings)
        self.index = 0
        self.visit = 0
        self.elapsed = 0
        self.state: State = "running"
        self.task = self._task_for(self.phase)

    @property
    def phase(self) -> Phase:
        return self.plan[self.index]

    @property
    def steps_left(self) -> int | None:
        return None if self.phase.steps is None else self.phase.steps - self.elapsed

    def index_of(self, *names: str) -> int | None:
        """The first phase with one of these names."""
        return next((index for index, each in enumerate(self.plan) if each.name in names), None)

    def index_to_repeat(self) -> int:
        """This phase, or the last one before it in which the subject had something to do."""
        under_way = self.phase.shows_cursor and self.state != "ready"
        earlier = range(self.index if under_way else self.index - 1, 0, -1)
        return next((index for index in earlier if self.plan[index].shows_cursor), 0)

    def enter(self, index: int, *, wait: bool) -> None:
        self.index = index
        self.visit += 1
        self.elapsed = 0
        self.state = "ready" if wait else "running"
        self.task = self._task_for(self.phase)

    def _task_for(self, phase: Phase) -> Task:
        workspace, targets = self._settings.workspace, self._settings.targets
        match phase.name:
            case "eyes":
                return Scripted(eye_guide(phase.steps or 0, reach_of(workspace)))
            case "calibration":
                return Scripted(self._path)
            case "practice":
                return Practice(workspace)
            case "targets":
                order = target_order(f"{self._settings.seed}/{self.visit}")
                return TargetRun(targets, workspace, order, targets.rotation_of(phase.run))
            case _:
                return Scripted(np.empty((0, 2)))
