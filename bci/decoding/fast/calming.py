"""The last stage of `fast`: calm while the subject rests, and prompt while the subject steers."""

import math
from collections.abc import Iterable

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE

_MOVING_AT = 1.1
"""The recent travel, over its size at rest, at which the subject is as likely moving as not."""
_STILL_MOVING = math.exp(-1 / (2.0 * STEP_RATE))
"""Two seconds outlast a turn, and the pause between two trials."""
_SLOW_SHARE_AT_REST = 0.3
_SMOOTHING_STEPS_AT_REST = 0.6 * STEP_RATE
_SMOOTHING_STEPS_STEERING = 0.04 * STEP_RATE
"""Where the signal is so weak that it looks like rest, this limits the smoothing, and the lag."""
_SLOW_RATE = 1 / (0.04 * STEP_RATE)
"""The slow bands have no lag of their own, and can afford more smoothing."""
_CORRECTION_RATE = 1 / (0.6 * STEP_RATE)


class Calming:
    """At rest the slow bands, which make a cursor drift, count less, and the sum is smoothed.

    Smoothing only holds movement back for later. Dropping any of the quick bands would turn their
    to and fro into a random walk.
    """

    def __init__(self, resting_travel: Floats, steering_travel: Floats) -> None:
        """The RMS of each axis's recent travel: from the noise, and from the signal alone."""
        count = len(resting_travel)
        size = _MOVING_AT * math.sqrt(max(np.count_nonzero(resting_travel), 1)) * resting_travel
        self.travel_scale = np.divide(1, size, out=np.zeros(count), where=size > 0)
        """What `process` wants the travel multiplied by."""
        odds = _odds_of_moving(steering_travel * self.travel_scale)
        self._smoothing = min(_SMOOTHING_STEPS_AT_REST, _SMOOTHING_STEPS_STEERING * (1 + odds) ** 2)
        self._moving = 0.0
        self._slow, self._held_back, self._to_correct = ([0.0] * count for _ in range(3))

    def correct(self, travel: Floats) -> None:
        """Add this much to the sum of the coming velocities, gently."""
        self._to_correct = (travel + self._to_correct).tolist()

    def process(self, parts: Floats) -> Floats:
        """(steps, 3, axes) of the quick bands, the slow bands and the travel → (steps, axes)."""
        # On a live block, plain floats are several times as quick as NumPy.
        moving, slow, held_back = self._moving, self._slow, self._held_back
        to_correct, axes, velocities = self._to_correct, range(len(slow)), []
        for quick, new_slow, travel in parts.tolist():
            odds = _odds_of_moving(travel)
            moving = max(odds / (1 + odds), moving * _STILL_MOVING)
            resting = 1 - moving
            slow_share = moving + _SLOW_SHARE_AT_REST * resting
            released = 1 / (1 + self._smoothing * resting * resting)
            for axis in axes:
                slow[axis] += _SLOW_RATE * (new_slow[axis] - slow[axis])
                correction = _CORRECTION_RATE * to_correct[axis]
                to_correct[axis] -= correction
                due = held_back[axis] + quick[axis] + slow_share * slow[axis] + correction
                held_back[axis] = due - released * due
                velocities.append(released * due)
        self._moving = moving
        return np.array(velocities).reshape(len(parts), -1)


def _odds_of_moving(scaled_travel: Iterable[float]) -> float:
    return min(math.hypot(*scaled_travel), 1e3) ** 4
