"""What the simulated subject intends and where it looks, from what the screen shows."""

import math
from collections import deque

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE, steps
from bci.settings.simulation import SimulationSettings

INTENT, GAZE, BLINKING = slice(0, 2), slice(2, 4), 4
"""Columns of a step: cm/s, cm on the screen, and 1 while asked to blink."""
_AT_REST = (0.0, 0.0, 0.0, 0.0, 0.0)
_SPEED = 10.0
_SLOWING_CM = 3.0
_GOAL_STEPS = steps(4.0)
_GOAL_REACH = 10.0
_GAZE_LEAD_SECONDS = 0.5


class Behaviour:
    """Each step that it is shown comes back as an action one reaction time later."""

    def __init__(self, settings: SimulationSettings, seed: np.random.SeedSequence) -> None:
        self._gaze = settings.gaze
        self._actions = deque([_AT_REST] * steps(settings.reaction_seconds))
        self._random = np.random.default_rng(seed)
        self._last_seen: tuple[float, float] | None = None
        self._goal = (0.0, 0.0)
        self._practised = 0

    def watch(self, screen: Floats, activity: str) -> None:
        for x, y, target_x, target_y in screen.tolist():
            if activity == "look":
                self._actions.append((0.0, 0.0, x, y, float(x == y == 0)))
                continue
            vx, vy = self._intend(x, y, target_x, target_y, activity)
            lead = 0.0 if activity == "follow" else _GAZE_LEAD_SECONDS
            gaze = (self._gaze * (x + lead * vx), self._gaze * (y + lead * vy))
            self._actions.append((vx, vy, *gaze, 0.0))

    def act(self, count: int) -> Floats:
        """(count, 5). With nothing to watch, the subject rests."""
        actions = self._actions
        rows = [actions.popleft() if actions else _AT_REST for _ in range(count)]
        return np.array(rows).reshape(count, len(_AT_REST))

    def _intend(
        self, x: float, y: float, target_x: float, target_y: float, activity: str
    ) -> tuple[float, float]:
        before, self._last_seen = self._last_seen, (x, y) if activity == "follow" else None
        if activity == "follow" and before:
            return (x - before[0]) * STEP_RATE, (y - before[1]) * STEP_RATE
        if activity == "explore":
            if self._practised % _GOAL_STEPS == 0:
                self._goal = tuple(self._random.uniform(-_GOAL_REACH, _GOAL_REACH, 2).tolist())
            self._practised += 1
            target_x, target_y = self._goal
        if math.isnan(target_x):
            return 0.0, 0.0
        if activity == "imagine":  # the cue counts, wherever the cursor has got to
            x = y = 0.0
        scale = _SPEED / max(math.hypot(target_x - x, target_y - y), _SLOWING_CM)
        return scale * (target_x - x), scale * (target_y - y)
