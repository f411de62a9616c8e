"""Steering from the centre to one of two, four or eight targets."""

import math
from typing import ClassVar

import numpy as np

from bci.arrays import Floats
from bci.settings.protocol import WorkspaceSettings
from bci.tasks.chance import ManyCursors, TrialTable
from bci.tasks.task import NO_TARGET, Point, Task, TaskSetup
from bci.tasks.trials import shuffled_blocks, trial_steps

SIDE_DIRECTIONS: dict[str, Point] = {
    "left": (-1, 0),
    "top": (0, 1),
    "right": (1, 0),
    "bottom": (0, -1),
}
"""A seed shuffles them from this order, so a replay depends on it."""

_DIAGONAL = math.sqrt(0.5)
_DIAGONALS: dict[str, Point] = {
    "top left": (-_DIAGONAL, _DIAGONAL),
    "top right": (_DIAGONAL, _DIAGONAL),
    "bottom right": (_DIAGONAL, -_DIAGONAL),
    "bottom left": (-_DIAGONAL, -_DIAGONAL),
}
_START_SPACING = 20
"""Steps between the moments of the velocity at which a chance trial can start."""


def target_distance(workspace: WorkspaceSettings) -> float:
    """From the centre to a target's. One at a side is flush with the middle of its edge."""
    return (workspace.size - workspace.target_side) / 2


def targets_on(directions: dict[str, Point], setup: TaskSetup) -> dict[str, Point]:
    """The centres of those that a cursor on the set-up's axes can reach."""
    distance = target_distance(setup.settings.workspace)
    return {
        name: (x * distance, y * distance)
        for name, (x, y) in directions.items()
        if ("x" in setup.axes or not x) and ("y" in setup.axes or not y)
    }


class FourTargets(Task):
    """The published task: a pause with the cursor at the centre, a trial, and so on."""

    instruction = "Steer the cursor to each target, by imagining the movement."
    hint = "The subject steers to the targets."
    score_name = "Hit rate"
    directions: ClassVar[dict[str, Point]] = SIDE_DIRECTIONS

    def __init__(self, setup: TaskSetup) -> None:
        super().__init__(setup)
        self._workspace = setup.settings.workspace
        self._centres = self.centres(setup)
        self._order = shuffled_blocks(self._centres, setup.seed)
        self._pause, self._timeout, self._dwell = trial_steps(setup.settings.targets)
        self._touching = 0

    @classmethod
    def centres(cls, setup: TaskSetup) -> dict[str, Point]:
        """Of the targets, by name."""
        return targets_on(cls.directions, setup)

    def step(self, vx: float, vy: float) -> None:
        if self.trial is None:
            self._wait()
            return
        self.cursor.move(vx, vy)
        self._touching = self._touching + 1 if self._touches() else 0
        if self._touching > self._dwell:
            self.end_trial("hit")
        elif self.elapsed >= self._timeout:
            self.end_trial("miss")

    @classmethod
    def luck(cls, velocity: Floats, setup: TaskSetup) -> TrialTable:
        """This is `step` for thousands of trials at once."""
        workspace = setup.settings.workspace
        pause, timeout, dwell = trial_steps(setup.settings.targets)
        cursors = ManyCursors(velocity, setup, _START_SPACING, timeout)
        centres = np.array(list(cls.centres(setup).values()))[:, :, None]
        touching = np.zeros((len(centres), cursors.count), dtype=np.int64)
        taken = np.zeros_like(touching)
        for step in range(timeout):
            apart = np.abs(cursors.after(step) - centres)
            gap = np.maximum(apart - workspace.target_side / 2, 0) ** 2
            touches = gap[:, 0] + gap[:, 1] <= (workspace.cursor_diameter / 2) ** 2
            touching = (touching + 1) * touches
            taken[(touching > dwell) & (taken == 0)] = step + 1
        hits = taken.T > 0
        durations = np.where(hits, taken.T, timeout)
        return TrialTable(durations, hits, hits.astype(float), _START_SPACING, pause, len(velocity))

    def _wait(self) -> None:
        self.cursor.recentre()
        self.target = NO_TARGET
        if self.elapsed >= self._pause:
            name, self._touching = next(self._order), 0
            self.start_trial(name, self._centres[name])

    def _touches(self) -> bool:
        half = self._workspace.target_side / 2
        across = max(abs(self.cursor.x - self.target[0]) - half, 0.0)
        up = max(abs(self.cursor.y - self.target[1]) - half, 0.0)
        return across * across + up * up <= (self._workspace.cursor_diameter / 2) ** 2


class TwoTargets(FourTargets):
    """The cursor moves on one axis, with a target at either end."""

    one_axis = True


class EightTargets(FourTargets):
    """The diagonal targets are as far from the centre as the others."""

    directions: ClassVar[dict[str, Point]] = SIDE_DIRECTIONS | _DIAGONALS
