"""A task: reach a disc that appears anywhere, from wherever the cursor is."""

import cmath
import math
import random
from typing import Literal

import bci

RADIUS = 2.0


class Anywhere(bci.Task):
    instruction = "Steer the cursor into each disc."
    hint = "The subject steers from disc to disc."
    score_name = "Hit rate"

    def __init__(self, setup: bci.TaskSetup) -> None:
        super().__init__(setup)
        self._random = random.Random(setup.seed)  # the same discs again in a replay
        self._timeout = round(100 * setup.settings.targets.timeout_seconds)
        self._distance = setup.options.get("distance", 8.0)

    def step(self, vx: float, vy: float) -> None:
        self.cursor.move(vx, vy)
        if self.trial is None:
            if self.elapsed >= 50:
                place = cmath.rect(self._distance, math.tau * self._random.random())
                self.start_trial("disc", (place.real, place.imag))
        elif math.dist((self.cursor.x, self.cursor.y), self.target) <= RADIUS:
            self._finish("hit")
        elif self.elapsed >= self._timeout:
            self._finish("miss")

    def _finish(self, outcome: Literal["hit", "miss"]) -> None:
        self.end_trial(outcome)
        self.target = (math.nan, math.nan)

    @classmethod
    def draw(
        cls, screen: tuple[float, float, float, float], setup: bci.TaskSetup
    ) -> list[bci.Shape]:
        return [] if math.isnan(screen[2]) else [bci.Shape("disc", screen[2:], 2 * RADIUS)]
