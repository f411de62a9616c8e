"""Following a target that drifts, after Edelman and colleagues (2019), Science Robotics 4."""

import math
import random
from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.tasks.chance import ManyCursors, TrialTable
from bci.tasks.cursor import reach_by_axis
from bci.tasks.task import NO_TARGET, Screen, Shape, Task, TaskSetup
from bci.tasks.trials import shuffled_blocks, trial_steps

_DRIFTS = 24
"""Chance is worked out for each of them, so they are a fixed set."""
_WAVES = ((0.6, 0.02, 0.04), (0.2, 0.06, 0.1))
"""Each sine's share of the cursor's reach, and its lowest and highest frequency in Hz."""
_HIT_SHARE = 1 / 3
"""A trial is a hit with this much of its time on the target."""
_START_SPACING = 100


class Pursuit(Task):
    """A trial lasts `targets.timeout_seconds`. Its score is the share of that in the ring."""

    instruction = "Keep the cursor inside the moving ring, by imagining the movement."
    hint = "The subject follows the ring with the cursor."
    score_name = "Time on target"
    ends_on_hit = False

    def __init__(self, setup: TaskSetup) -> None:
        super().__init__(setup)
        self._pause, self._length, _ = trial_steps(setup.settings.targets)
        self._drifts = {f"drift {n}": each for n, each in enumerate(drifts(setup), 1)}
        self._order = shuffled_blocks(self._drifts, setup.seed)
        self._inside = 0

    def step(self, vx: float, vy: float) -> None:
        if self.trial is None:
            self._wait()
            return
        self.cursor.move(vx, vy)
        x, y = self.target = tuple(self._drifts[self.trial][self.elapsed].tolist())
        self._inside += math.hypot(self.cursor.x - x, self.cursor.y - y) <= _radius(self.setup)
        if self.elapsed >= self._length:
            share = self._inside / self._length
            self.end_trial("hit" if share >= _HIT_SHARE else "miss", share)

    @classmethod
    def draw(cls, screen: Screen, setup: TaskSetup) -> Sequence[Shape]:
        return () if math.isnan(screen[2]) else (Shape("ring", screen[2:], 2 * _radius(setup)),)

    @classmethod
    def luck(cls, velocity: Floats, setup: TaskSetup) -> TrialTable:
        """This is `step` for thousands of trials at once."""
        pause, length, _ = trial_steps(setup.settings.targets)
        cursors, targets = ManyCursors(velocity, setup, _START_SPACING, length), drifts(setup)
        inside = np.zeros((_DRIFTS, cursors.count))
        for step in range(length):
            apart = (cursors.after(step) - targets[:, step + 1, :, None]) ** 2
            inside += apart[:, 0] + apart[:, 1] <= _radius(setup) ** 2
        shares = inside.T / length
        durations = np.full(shares.shape, length)
        hits = shares >= _HIT_SHARE
        return TrialTable(durations, hits, shares, _START_SPACING, pause, len(velocity))

    def _wait(self) -> None:
        self.cursor.recentre()
        self.target = NO_TARGET
        if self.elapsed >= self._pause:
            name, self._inside = next(self._order), 0
            self.start_trial(name, tuple(self._drifts[name][0].tolist()))


def drifts(setup: TaskSetup) -> Floats:
    """(drifts, steps + 1, 2) in cm: slow sines on each axis, the same in every visit."""
    generator = random.Random(0)  # unlike NumPy's, its numbers stay the same for good
    seconds = np.arange(trial_steps(setup.settings.targets)[1] + 1) / STEP_RATE

    def one_axis() -> Floats:
        shares, low, high = np.transpose(_WAVES)
        speeds, phases = np.reshape([generator.random() for _ in range(2 * len(_WAVES))], (2, -1))
        cycles = np.outer(seconds, low + speeds * (high - low)) + phases
        return np.asarray(np.sin(2 * np.pi * cycles) @ shares)

    half = np.array([[one_axis(), one_axis()] for _ in range(_DRIFTS // 2)]).mT
    # Each has its mirror image, so that a bias of the decoder gains nothing.
    return np.asarray(
        np.vstack((half, -half)) * reach_by_axis(setup.settings.workspace, setup.axes)
    )


def _radius(setup: TaskSetup) -> float:
    return setup.settings.workspace.target_side
