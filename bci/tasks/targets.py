"""The four-target task."""

import random
from collections.abc import Iterator

from bci.clock import steps
from bci.settings.protocol import TargetSettings, WorkspaceSettings
from bci.tasks.cursor import Cursor
from bci.tasks.task import NO_TARGET, Outcome, Point, Screen, TrialEnded, TrialStarted

DIRECTIONS: dict[str, Point] = {"left": (-1, 0), "top": (0, 1), "right": (1, 0), "bottom": (0, -1)}


def target_centre(target: str, workspace: WorkspaceSettings) -> Point:
    """A target is a square, flush with the middle of its edge."""
    distance = (workspace.size - workspace.target_side) / 2
    return DIRECTIONS[target][0] * distance, DIRECTIONS[target][1] * distance


def target_order(seed: str) -> Iterator[str]:
    """Shuffled blocks of four."""
    # Python keeps `random()` the same for good, but not `shuffle`. Old recordings must replay.
    generator = random.Random(seed)
    while True:
        yield from sorted(DIRECTIONS, key=lambda _: generator.random())


class TargetRun:
    """A pause with the cursor at the centre, a trial, and so on."""

    def __init__(
        self,
        settings: TargetSettings,
        workspace: WorkspaceSettings,
        order: Iterator[str],
        rotation_degrees: float = 0.0,
    ) -> None:
        self.news: list[TrialStarted | TrialEnded] = []
        self._workspace = workspace
        self._order = order
        self._cursor = Cursor(workspace, rotation_degrees)
        self._pause, self._timeout, self._dwell = trial_steps(settings)
        self._target: str | None = None
        self._centre = NO_TARGET
        self._elapsed = 0
        self._touching = 0

    @property
    def screen(self) -> Screen:
        return (self._cursor.x, self._cursor.y, *self._centre)

    def step(self, vx: float, vy: float) -> None:
        self._elapsed += 1
        if self._target is None:
            self._wait()
            return
        self._cursor.move(vx, vy)
        self._touching = self._touching + 1 if self._touches() else 0
        if self._touching > self._dwell:
            self._end("hit")
        elif self._elapsed >= self._timeout:
            self._end("miss")

    def interrupt(self, outcome: Outcome) -> None:
        self._end(outcome)
        self._centre = NO_TARGET

    def recentre(self) -> None:
        """A trial that the operator has helped or hindered is not scored."""
        self.interrupt("void")
        self._cursor.recentre()

    def _wait(self) -> None:
        self._cursor.recentre()
        self._centre = NO_TARGET
        if self._elapsed >= self._pause:
            self._target = next(self._order)
            self._centre = target_centre(self._target, self._workspace)
            self._elapsed = self._touching = 0
            self.news.append(TrialStarted(self._target))

    def _touches(self) -> bool:
        half = self._workspace.target_side / 2
        across = max(abs(self._cursor.x - self._centre[0]) - half, 0.0)
        up = max(abs(self._cursor.y - self._centre[1]) - half, 0.0)
        return across * across + up * up <= (self._workspace.cursor_diameter / 2) ** 2

    def _end(self, outcome: Outcome) -> None:
        if self._target is not None:
            self.news.append(TrialEnded(self._target, outcome, self._elapsed))
            self._target = None
            self._elapsed = 0


def trial_steps(settings: TargetSettings) -> tuple[int, int, int]:
    """The pause, the time-out and the dwell. Going back to the centre takes a step at least."""
    pause = max(steps(settings.pause_seconds), 1)
    return pause, steps(settings.timeout_seconds), steps(settings.dwell_seconds)
