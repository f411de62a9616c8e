"""Steering with no targets, while the operator sets the gains."""

from bci.settings.protocol import WorkspaceSettings
from bci.tasks.cursor import Cursor
from bci.tasks.task import NO_TARGET, Outcome, Screen, TrialEnded, TrialStarted


class Practice:
    def __init__(self, workspace: WorkspaceSettings) -> None:
        self.news: list[TrialStarted | TrialEnded] = []
        self._cursor = Cursor(workspace)

    @property
    def screen(self) -> Screen:
        return (self._cursor.x, self._cursor.y, *NO_TARGET)

    def step(self, vx: float, vy: float) -> None:
        self._cursor.move(vx, vy)

    def interrupt(self, outcome: Outcome) -> None:
        """There are no trials."""

    def recentre(self) -> None:
        self._cursor.recentre()
