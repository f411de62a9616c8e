"""A subject made of a real person's cued trials. Only the choice of movement is modelled."""

import math
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE, steps
from bci.tasks.targets import SIDE_DIRECTIONS

CAVEAT = (
    "RECORDED person: all of the EEG is real and held out, and only the choice of movement is "
    "modelled. The person cannot see the cursor, and does not learn."
)
REACTION_SECONDS = 0.2

_HOLD_STEPS = steps(1.0)
_FADE_SECONDS = 0.1


class RecordedPerson:
    """It picks the movement that points most at the target, and keeps it for a second at least.

    Its EEG is then one of that movement's trials, from the cue on, and another when that ends.
    Without a target it rests. `at_random` plays a trial of any movement, which gives chance.
    """

    def __init__(
        self,
        trials: Mapping[str, Sequence[Floats]],
        sfreq: float,
        seed: np.random.SeedSequence,
        *,
        at_random: bool = False,
    ) -> None:
        """`trials` holds (samples, channels) in µV, for `rest` and for each side it can go to."""
        self._trials, self._sfreq, self._at_random = trials, sfreq, at_random
        self._sides = [side for side in SIDE_DIRECTIONS if side in trials]
        self._random = np.random.default_rng(seed)
        self._fade = np.linspace(0, 1, round(_FADE_SECONDS * sfreq) + 2)[1:-1, None]
        self._wishes = deque(["rest"] * steps(REACTION_SECONDS))
        self._movement, self._held = "rest", 0
        self._ahead = self._trial()
        """What is left of the trial that is playing."""
        self._steps = 0

    def watch(self, x: float, y: float, target_x: float, target_y: float) -> None:
        """One step of the screen."""
        if math.isnan(target_x):
            self._wishes.append("rest")
            return
        right, up = target_x - x, target_y - y
        self._wishes.append(
            max(
                self._sides,
                key=lambda at: right * SIDE_DIRECTIONS[at][0] + up * SIDE_DIRECTIONS[at][1],
            )
        )

    def generate(self) -> Floats:
        """(samples, channels) in µV: as far ahead as what it has seen decides."""
        parts = [self._step(self._wishes.popleft()) for _ in range(len(self._wishes))]
        return np.concatenate(parts)

    def _step(self, wish: str) -> Floats:
        first, stop = (
            math.ceil(at * self._sfreq / STEP_RATE) for at in (self._steps, self._steps + 1)
        )
        count, fade = stop - first, len(self._fade)
        self._steps, self._held = self._steps + 1, self._held + 1
        may_change = self._held >= _HOLD_STEPS or "rest" in (wish, self._movement)
        changes = may_change and wish != self._movement
        if changes:
            self._movement, self._held = wish, 0
        if changes or len(self._ahead) < fade + count:
            fresh = self._trial()
            fresh[:fade] = self._fade * fresh[:fade] + (1 - self._fade) * self._ahead[:fade]
            self._ahead = fresh
        samples, self._ahead = self._ahead[:count], self._ahead[count:]
        return samples

    def _trial(self) -> Floats:
        movement = self._movement
        if self._at_random and movement != "rest":
            movement = self._sides[self._random.integers(len(self._sides))]
        trials = self._trials[movement]
        trial = trials[int(self._random.integers(len(trials)))]
        # An amplifier's offsets drift, and their step from trial to trial would be a pop.
        return np.asarray(trial - trial.mean(axis=0))
