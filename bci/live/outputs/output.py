"""The output contract."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class CursorStep:
    """One 10 ms step of a visit.

    Attributes
    ----------
    step : int
        How many steps came before it in the recording.
    time : float
        When its EEG was measured, in seconds on the clock of `time.perf_counter`.
    x, y : float
        The cursor in cm from the centre. x is right, and y is up.
    target_x, target_y : float
        The target's centre, and NaN while there is none.
    vx, vy : float
        The decoded velocity in cm/s with its gains, and 0 while the subject is not steering.
    phase : str
        The name of the phase's task, such as `practice` or `targets`.
    steered : bool
        The decoder is moving the cursor. It is false in a calibration, a rest or a pause.
    """

    step: int
    time: float
    x: float
    y: float
    target_x: float
    target_y: float
    vx: float
    vy: float
    phase: str
    steered: bool


class Output:
    """Something that follows the cursor, such as a game or a robot. Subclass it to add an output.

    The entry point, in the group `bci.outputs`, names a class or a function that takes the text
    after the colon in `--output NAME:TEXT`, and gives the output. It raises `bci.InputError` where
    that text is wrong, and the visit then does not start.

    The methods are called in the order in which things happened, on a thread that is the output's
    own. So they may be slow without delaying the cursor. If one raises, the output is closed, the
    operator is warned and the visit goes on.
    """

    def cursor(self, step: CursorStep) -> None:
        """Take the next step. There are 100 a second."""

    def event(self, time: float, marker: Mapping[str, Any]) -> None:
        """Take a marker as the recording holds it, at a time on the steps' clock.

        Its `role` is `event` (of the `kind` `phase`, `trial_start` or `trial_end`), `command` or
        `log`. The last two can hold the operator's notes.
        """

    def close(self) -> None:
        """The visit is over, or the output has failed."""
