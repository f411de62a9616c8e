"""A phase of a visit. Ask it what it is, and never what it is called."""

from dataclasses import dataclass
from typing import Literal

from bci.tasks.resting import Done, SignalCheck, WaitingForFit
from bci.tasks.task import STEERING, Task, TaskSetup

State = Literal["ready", "running", "paused", "held"]
"""A phase is `ready` until the operator starts it, and `held` while it waits for the screen."""


@dataclass(frozen=True, eq=False)
class Phase:
    name: str
    """Of its task, as the settings and the recording spell it."""
    task: type[Task]
    setup: TaskSetup
    """Without the seed and the path, which the engine adds for each go."""
    run: int = 0
    """Of a scored run, from 1, and of the rest after it."""
    waits_for_operator: bool = False

    @property
    def steps(self) -> int | None:
        """None where something other than time ends it."""
        return self.setup.steps or None

    @property
    def title(self) -> str:
        return self.task.title.replace("{run}", str(self.run))

    @property
    def instruction(self) -> str:
        """What the subject is told."""
        return self.task.instruction

    @property
    def shows_cursor(self) -> bool:
        return self.task.activity != "rest"

    @property
    def is_steered(self) -> bool:
        return self.task.activity in STEERING

    @property
    def is_scored(self) -> bool:
        return bool(self.task.score_name)

    @property
    def is_calibration(self) -> bool:
        """A decoder is fitted on it."""
        return self.task.fitted_on in ("path", "cues")

    @property
    def is_eye_block(self) -> bool:
        return self.task.fitted_on == "gaze"

    @property
    def is_check(self) -> bool:
        return self.task is SignalCheck

    @property
    def is_fit(self) -> bool:
        return self.task is WaitingForFit

    @property
    def is_done(self) -> bool:
        return self.task is Done
