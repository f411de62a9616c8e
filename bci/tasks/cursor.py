"""The cursor that the subject steers."""

import math

from bci.clock import STEP_RATE
from bci.settings.protocol import WorkspaceSettings


def reach_of(workspace: WorkspaceSettings) -> float:
    """How far the cursor's centre can go before its disc meets a wall."""
    return (workspace.size - workspace.cursor_diameter) / 2


def reach_by_axis(workspace: WorkspaceSettings, axes: str) -> tuple[float, float]:
    """It is 0 on an axis that the cursor does not move on."""
    return reach_of(workspace) * ("x" in axes), reach_of(workspace) * ("y" in axes)


class Cursor:
    def __init__(
        self, workspace: WorkspaceSettings, rotation_degrees: float = 0.0, axes: str = "xy"
    ) -> None:
        self.x = self.y = 0.0
        self._reach_x, self._reach_y = reach_by_axis(workspace, axes)
        self._max_speed = workspace.max_speed
        angle = math.radians(rotation_degrees)
        self._cos, self._sin = math.cos(angle), math.sin(angle)

    def move(self, vx: float, vy: float) -> None:
        speed = math.hypot(vx, vy)
        if not math.isfinite(speed):
            return
        seconds = (1.0 if speed <= self._max_speed else self._max_speed / speed) / STEP_RATE
        x = self.x + (self._cos * vx - self._sin * vy) * seconds
        y = self.y + (self._sin * vx + self._cos * vy) * seconds
        self.x = min(max(x, -self._reach_x), self._reach_x)
        self.y = min(max(y, -self._reach_y), self._reach_y)

    def recentre(self) -> None:
        self.x = self.y = 0.0
