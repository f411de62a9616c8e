"""The guided eye block: a dot that jumps about, then stands still while the subject blinks."""

import random
from collections.abc import Sequence

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.clock import steps
from bci.tasks.cursor import reach_of
from bci.tasks.scripted import Scripted, without_target
from bci.tasks.task import CENTRE, Screen, Shape, TaskSetup

_GAZE_SHARE = 0.9
_FIXATION_STEPS = steps(0.6)
_ROUND, _TESTS_A_ROUND = 12, 3
_TEST_REACH = 0.65


class EyeBlock(Scripted):
    title = "Eye block"
    instruction = "Follow the dot with your eyes. Once it stays in the centre, blink every second."
    hint = "The subject follows the dot, then blinks."
    activity = "look"
    fitted_on = "gaze"

    def __init__(self, setup: TaskSetup) -> None:
        guide = eye_guide(setup.steps, reach_of(setup.settings.workspace))
        if setup.settings.format_version > 1:
            # Nearer the centre, they also show what a correction leaves of gaze that is not linear.
            guide[is_test_fixation(np.arange(len(guide)))] *= _TEST_REACH
        super().__init__(setup, without_target(guide))

    @classmethod
    def draw(cls, screen: Screen, setup: TaskSetup) -> Sequence[Shape]:
        size = setup.settings.workspace.size
        asks_to_blink = Shape("text", (0, size / 14), size / 22, "Blink now, once a second")
        return (asks_to_blink,) if screen[:2] == CENTRE else ()


def is_test_fixation(step: Ints) -> Bools:
    """A quarter of the block is kept from the eye correction, to test it on."""
    return np.asarray(np.maximum(step, 0) // _FIXATION_STEPS % _ROUND >= _ROUND - _TESTS_A_ROUND)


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
