"""The guided eye block: a dot that jumps about, then stands still while the subject blinks."""

import random

import numpy as np

from bci.arrays import Floats
from bci.clock import steps

_GAZE_SHARE = 0.9
_FIXATION_STEPS = steps(0.6)


def eye_guide(count: int, reach: float) -> Floats:
    """(count, 2) in cm: from corner to corner, as far as the eyes will go during the task."""
    corners = [(x * reach, y * reach) for x in (-1, 1) for y in (-1, 1)]
    generator = random.Random(0)
    guide = np.zeros((count, 2))
    corner = 0
    gaze = guide[: int(count * _GAZE_SHARE)]
    for start in range(0, len(gaze), _FIXATION_STEPS):
        corner = (corner + 1 + int(3 * generator.random())) % 4
        gaze[start : start + _FIXATION_STEPS] = corners[corner]
    return guide
