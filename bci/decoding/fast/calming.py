"""The last stage of `fast`: calm while the subject rests, and prompt while the subject steers."""

import math
from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE

_STEERING_AT = 1.25
"""The recent travel, over its size at rest, at which steering is as likely as rest."""
_STRENGTH_POWER = 0.3
"""A strong signal can afford a higher threshold, and a weak one would never reach it."""
_STILL_STEERING = math.exp(-1 / (8.0 * STEP_RATE))
"""It outlasts a turn and the pause between trials. A gain that keeps changing is noise too."""
_GAIN_AT_REST = 0.3
_SMOOTHING_STEPS_AT_REST = 0.6 * STEP_RATE
_SMOOTHING_STEPS_IF_WEAK = 0.02 * STEP_RATE
"""Where the signal is so weak that it looks like rest, this limits the smoothing, and the lag."""
_RETURN_RATE = 1 / (4.0 * STEP_RATE)
_MOST_RETURNED = 0.8
"""Of each movement, so that the cursor never slides back against a weak push."""
_ACCEPT_RATE = 1 / (1.0 * STEP_RATE)
_STILL_DISTURBED = math.exp(-1 / (0.7 * STEP_RATE))
_DOUBTING_SURPRISE, _HALVING_SURPRISE = 2.0, 5.0
"""The surprises at which the travel's power counts half, and at which the velocity does."""


def strength_of(resting_travel: Floats, steering_travel: Floats) -> float:
    """The travel that the signal gives over that which the noise does, as an RMS over the axes."""
    return math.hypot(*steering_travel * _per_rest(resting_travel))


def _per_rest(resting_travel: Floats) -> Floats:
    size = math.sqrt(max(int(np.count_nonzero(resting_travel)), 1)) * resting_travel
    return np.asarray(np.divide(1, size, out=np.zeros(len(size)), where=size > 0))


class Calming:
    """At rest the velocity is turned down and smoothed, and what it has drifted is taken back.

    It is also turned down during an artefact that the spatial filters have not yet learnt.
    """

    def __init__(self, resting_travel: Floats, strength: float) -> None:
        """`resting_travel` is the usual size of each axis's recent travel at rest."""
        threshold = _STEERING_AT * max(strength / math.sqrt(2), 0.2) ** _STRENGTH_POWER
        self.travel_scale = _per_rest(resting_travel) / threshold
        """What `process` wants the travel multiplied by."""
        affordable = _SMOOTHING_STEPS_IF_WEAK * (1 + min(strength / _STEERING_AT, 10) ** 4) ** 2
        self._smoothing = min(_SMOOTHING_STEPS_AT_REST, affordable)
        self._steering = 1.0  # until the travel shows rest, or a first movement would be late
        self._axes = tuple(range(len(resting_travel)))
        self.gap()

    def gap(self) -> None:
        """A subject who was steering still is."""
        self._surprise = 0.0
        self._drifts, self._held_back = ([0.0 for _ in self._axes] for _ in range(2))

    def process(self, parts: list[list[float]], surprises: Sequence[float]) -> list[float]:
        """`parts` has each step's velocities and then its travels, and is used up.

        A step with no sample has a surprise of 0. The velocities come back step after step.
        """
        # On a live block, plain floats are several times as quick as NumPy. Python is quickest
        # where no integer and no power comes between them.
        steering, surprise, smoothing = self._steering, self._surprise, self._smoothing
        drifts, held_back, axes = self._drifts, self._held_back, self._axes
        velocities = []
        for step, part in enumerate(parts):
            surprise *= _STILL_DISTURBED
            if surprises[step] > surprise:
                surprise = surprises[step]
            power = 0.0
            for _ in axes:
                travel = part.pop()
                power += travel * travel
            power /= 1.0 + surprise / _DOUBTING_SURPRISE
            power *= power
            likely = 1.0 - 1.0 / (1.0 + power * power)
            steering *= _STILL_STEERING
            if likely > steering:
                steering = likely
            resting, doubt = 1.0 - steering, surprise / _HALVING_SURPRISE
            gain = (steering + _GAIN_AT_REST * resting) / (1.0 + doubt * doubt)
            surely_resting, surely_steering = resting * resting, steering * steering
            released = 1.0 / (1.0 + smoothing * surely_resting)
            returned = _RETURN_RATE * surely_resting
            # Once the subject steers, the cursor is where it is meant to be.
            kept = 1.0 - _ACCEPT_RATE * surely_steering * surely_steering
            for axis in axes:
                move, drift = gain * part[axis], drifts[axis]
                back, most = returned * drift, _MOST_RETURNED * abs(move)
                move -= most if back > most else -most if back < -most else back
                drifts[axis] = kept * drift + move
                due = held_back[axis] + move
                velocities.append(shown := released * due)
                held_back[axis] = due - shown
        self._steering, self._surprise = steering, surprise
        return velocities
