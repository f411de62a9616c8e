"""Calibration on cues: the subject imagines one movement for each side of the screen."""

import math
from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE, steps
from bci.tasks.scripted import Scripted
from bci.tasks.targets import SIDE_DIRECTIONS, targets_on
from bci.tasks.task import CENTRE, NO_TARGET, Screen, Shape, TaskSetup
from bci.tasks.trials import shuffled_blocks

MOST_SECONDS_AN_AXIS = 240
MOVEMENTS = {"left": "Left hand", "top": "Both hands", "right": "Right hand", "bottom": "Both feet"}

_REST_STEPS, _CUE_STEPS = steps(2.0), steps(4.0)
SECONDS_A_CUE = (_REST_STEPS + _CUE_STEPS) / STEP_RATE


class CuedMovements(Scripted):
    title = "Calibration on cues"
    instruction = (
        "Keep your eyes on the centre. While a square shows, imagine clenching what is named, "
        "again and again. Do not move. Relax in between."
    )
    hint = "The subject imagines the movement that each cue names, and does not make it."
    activity = "imagine"
    fitted_on = "cues"

    def __init__(self, setup: TaskSetup) -> None:
        script = np.tile([*CENTRE, *NO_TARGET], (setup.steps, 1))
        centres = targets_on(SIDE_DIRECTIONS, setup)
        starts = range(_REST_STEPS, setup.steps - _CUE_STEPS + 1, _REST_STEPS + _CUE_STEPS)
        for start, side in zip(starts, shuffled_blocks(centres, setup.seed), strict=False):
            cue = script[start : start + _CUE_STEPS]
            cue[:, :2] = np.linspace(CENTRE, centres[side], _CUE_STEPS)
            cue[:, 2:] = centres[side]
        super().__init__(setup, script)

    @classmethod
    def draw(cls, screen: Screen, setup: TaskSetup) -> Sequence[Shape]:
        size = setup.settings.workspace.size
        word = "Relax" if math.isnan(screen[2]) else MOVEMENTS[side_of(*screen[2:])]
        # In one place for every cue, or reading them would move the eyes with the cue.
        words = Shape("text", (0, size / 14), size / 22, word)
        return (*super().draw(screen, setup), Shape("ring", CENTRE, size / 100), words)

    @classmethod
    def intent(cls, screens: Floats, setup: TaskSetup) -> Floats:
        return np.nan_to_num(screens[:, 2:]) * STEP_RATE / _CUE_STEPS


def side_of(x: float, y: float) -> str:
    """The side that a direction points at most, or `rest` for no direction."""
    if not (x or y):
        return "rest"
    return max(
        SIDE_DIRECTIONS,
        key=lambda side: x * SIDE_DIRECTIONS[side][0] + y * SIDE_DIRECTIONS[side][1],
    )
