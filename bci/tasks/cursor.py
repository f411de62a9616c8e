"""The cursor that the subject steers."""

import math

from bci.clock import STEP_RATE
from bci.settings.protocol import WorkspaceSettings


def reach_of(workspace: WorkspaceSettings) -> float:
    """How far the cursor's centre can go before its disc meets a wall."""
    return (workspace.size - workspace.cursor_diameter) / 2


class Cursor:
    def __init__(self, workspace: WorkspaceSettings, rotation_degrees: float = 0.0) -> None:
        self.x = self.y = 0.0
        self._reach = reach_of(workspace)
        self._max_speed = workspace.max_speed
        angle = math.radians(rotation_degrees)
        self._cos, self._sin = math.cos(angle), math.sin(angle)

    def move(self, vx: float, vy: float) -> None:
        speed = math.hypot(vx, vy)
        if not math.isfinite(speed):
            return
        seconds = (1.0 if speed <= self._max_speed else self._max_speed / speed) / STEP_RATE
        reach = self._reach
        self.x = min(max(self.x + (self._cos * vx - self._sin * vy) * seconds, -reach), reach)
        self.y = min(max(self.y + (self._sin * vx + self._cos * vy) * seconds, -reach), reach)

    def recentre(self) -> None:
        self.x = self.y = 0.0
