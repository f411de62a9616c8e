"""A cursor that follows a script while the subject watches."""

from bci.arrays import Floats
from bci.tasks.task import CENTRE, NO_TARGET, Outcome, Screen, TrialEnded, TrialStarted


class Scripted:
    """Shows `path` (steps, 2), a row a step. With an empty path, nothing moves."""

    def __init__(self, path: Floats) -> None:
        self.news: list[TrialStarted | TrialEnded] = []
        self._path = path
        self._shown = 0

    @property
    def screen(self) -> Screen:
        x, y = self._path[self._shown - 1].tolist() if self._shown else CENTRE
        return (x, y, *NO_TARGET)

    def ahead(self, steps: int) -> Floats:
        """The next positions, so that a window can show each at its own time."""
        return self._path[self._shown : self._shown + steps]

    def step(self, vx: float, vy: float) -> None:
        self._shown = min(self._shown + 1, len(self._path))

    def interrupt(self, outcome: Outcome) -> None:
        """There are no trials."""

    def recentre(self) -> None:
        """The script decides where the cursor is."""
