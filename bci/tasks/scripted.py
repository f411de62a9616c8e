"""A cursor that follows a script while the subject watches."""

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.tasks.task import CENTRE, NO_TARGET, Screen, Task, TaskSetup


class Scripted(Task):
    """Shows `script`, (steps, 4), a row a step, whatever the decoder says."""

    def __init__(self, setup: TaskSetup, script: Floats) -> None:
        super().__init__(setup)
        self._script = script
        self._shown = 0

    @property
    def screen(self) -> Screen:
        if not self._shown:
            return (*CENTRE, *NO_TARGET)
        x, y, target_x, target_y = self._script[self._shown - 1].tolist()
        return x, y, target_x, target_y

    def step(self, vx: float, vy: float) -> None:
        self._shown = min(self._shown + 1, len(self._script))

    def ahead(self, steps: int) -> Floats:
        """The next screens, so that a window can show each at its own time."""
        return self._script[self._shown : self._shown + steps]

    @classmethod
    def intent(cls, screens: Floats, setup: TaskSetup) -> Floats:
        return np.diff(screens[:, :2], axis=0, prepend=screens[:1, :2]) * STEP_RATE


def without_target(path: Floats) -> Floats:
    """(steps, 2) of positions → (steps, 4) of screens."""
    return np.pad(path, ((0, 0), (0, 2)), constant_values=np.nan)
