"""The task contract: what a phase of a visit shows, asks and scores."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from bci.arrays import Floats
from bci.errors import BciError
from bci.settings import Settings
from bci.tasks.chance import Luck, ShiftedRuns
from bci.tasks.cursor import Cursor
from bci.tasks.trials import Outcome, TrialEnded, TrialStarted

Point = tuple[float, float]
Screen = tuple[float, float, float, float]
"""x, y, target_x and target_y in cm. The origin is the centre, x is right and y is up."""

CENTRE: Point = (0.0, 0.0)
NO_TARGET: Point = (math.nan, math.nan)

Activity = Literal["rest", "look", "follow", "imagine", "explore", "aim"]
"""What the subject is asked to do. See `Task.activity`."""
STEERING: tuple[Activity, ...] = ("explore", "aim")
"""The activities in which the decoder moves the cursor."""

_INTENDED_SPEED = 0.3
"""In workspaces a second: about the RMS speed of the calibration's path."""


@dataclass(frozen=True)
class Shape:
    """Something that a task draws. `centre` and `size` are in cm, with the origin in the middle.

    `size` is the side of a square, the diameter of a disc or a ring, or the height of `text`.
    """

    kind: Literal["square", "disc", "ring", "text"]
    centre: Point
    size: float
    text: str = ""


@dataclass(frozen=True, eq=False)
class TaskSetup:
    """What a task is told of its phase."""

    settings: Settings
    """The keys of `--set` as attributes, such as `settings.workspace.size`."""
    steps: int = 0
    """The length of the phase, in steps of 10 ms."""
    axes: str = "xy"
    """Those that the cursor moves on: `xy`, `x` or `y`."""
    rotation: float = 0.0
    """Of the cursor, in degrees anticlockwise."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The phase's `options`, for a plug-in's own settings."""
    seed: str = ""
    """For `random.Random`. It differs for each go at a phase, and is the same in a replay."""
    path: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """(steps, 2) in cm: the visit's calibration path."""


class Task:
    """What the subject sees and does in one phase. Subclass it to add a task.

    Set the class attributes, and write `step`. Name the class in the entry-point group
    `bci.tasks`, and it can stand in `protocol.phases`, or in `targets.task` if it is scored.

    A new instance is made for each go at a phase. It must depend on nothing but its `setup` and
    the velocities that it is given (no clock, no file and no unseeded random numbers), so that a
    recording replays exactly.

    Attributes
    ----------
    title : str
        The phase's name for the operator. `{run}` stands for the number of a scored run.
    instruction, hint : str
        What the subject and the operator are told.
    activity : str
        What the subject is asked to do: `aim` the cursor at a target, `explore` with it freely,
        `follow` it in imagination, `imagine` the movement of a cue, `look` at it, or `rest`.
        The decoder steers the cursor in the first two, and the last shows no cursor.
    score_name : str
        What `end_trial` scores, from 0 to 1. Empty where the task has no scored trials.
    fitted_on : str or None
        What a fit takes from this phase: its `path`, its `cues`, or the `gaze` for an eye
        correction. A fit follows the phase.
    ends_on_hit : bool
        A hit ends its trial at once, so the trial's length is a movement time.
    one_axis : bool
        The task needs only one axis, so a visit with no other task calibrates only one.
    cursor
        It has `x` and `y` in cm, `move(vx, vy)`, which takes one step and stops at the walls,
        and `recentre()`.
    target : (float, float)
        Where the target is, in cm. NaN while there is none.
    """

    title: ClassVar[str] = "Run {run}"
    instruction: ClassVar[str] = ""
    hint: ClassVar[str] = ""
    activity: ClassVar[Activity] = "aim"
    score_name: ClassVar[str] = ""
    fitted_on: ClassVar[Literal["path", "cues", "gaze"] | None] = None
    ends_on_hit: ClassVar[bool] = True
    one_axis: ClassVar[bool] = False

    def __init__(self, setup: TaskSetup) -> None:
        self.setup = setup
        self.cursor = Cursor(setup.settings.workspace, setup.rotation, setup.axes)
        self.target = NO_TARGET
        self.trial: str | None = None
        """The name of the trial that is under way."""
        self.elapsed = 0
        """Steps since the last trial began or ended, the present one included."""
        self.news: list[TrialStarted | TrialEnded] = []
        """What has happened since the engine last emptied this."""

    def step(self, vx: float, vy: float) -> None:
        """Advance 10 ms, given the decoded velocity in cm/s with its gains."""

    def start_trial(self, name: str, target: Point) -> None:
        """Show a target. `name` goes into the `target` column of `trials.tsv`."""
        if not self.score_name or self.trial is not None:
            raise BciError(
                f"{type(self).__name__} starts a trial with no score_name, or before its last "
                "trial has ended. Tell the task's author."
            )
        self.trial, self.target, self.elapsed = name, target, 0
        self.news.append(TrialStarted(name))

    def end_trial(self, outcome: Outcome, score: float | None = None) -> None:
        """End the trial as a `hit` or a `miss`. `score` is 1 or 0 for those, unless given."""
        if self.trial is not None:
            given = None if score is None else float(score)
            self.news.append(TrialEnded(self.trial, outcome, self.elapsed, given))
            self.trial, self.elapsed = None, 0

    @classmethod
    def draw(cls, screen: Screen, setup: TaskSetup) -> Sequence[Shape]:
        """What is drawn under the cursor, given (x, y, target_x, target_y): a square target."""
        side = setup.settings.workspace.target_side
        return () if math.isnan(screen[2]) else (Shape("square", screen[2:], side),)

    @classmethod
    def intent(cls, screens: Floats, setup: TaskSetup) -> Floats:
        """(steps, 4) of screens → (steps, 2): the velocity that the subject means, in cm/s.

        Refits learn from it. It points at the target, and is 0 while there is none.
        """
        workspace = setup.settings.workspace
        way = np.nan_to_num(screens[:, 2:] - screens[:, :2])
        distance = np.maximum(np.hypot(*way.T), workspace.target_side)
        return np.asarray(_INTENDED_SPEED * workspace.size * way / distance[:, None])

    @classmethod
    def luck(cls, velocity: Floats, setup: TaskSetup) -> Luck:
        """How the chance level is found, from the (steps, 2) velocity that moved the cursor.

        The task is played again with new seeds and that velocity shifted in time, which cuts it
        loose from the targets. That suits any task, so few need anything else.
        """
        return ShiftedRuns(cls, velocity, setup)

    # The rest is for the engine.

    @property
    def screen(self) -> Screen:
        return (self.cursor.x, self.cursor.y, *self.target)

    def advance(self, vx: float, vy: float) -> None:
        self.elapsed += 1
        self.step(vx, vy)

    def interrupt(self, outcome: Outcome) -> None:
        """End the trial that is under way, if there is one, without a score."""
        self.end_trial(outcome)
        self.target = NO_TARGET

    def recentre(self) -> None:
        """A trial that the operator has helped or hindered is not scored."""
        self.interrupt("void")
        self.cursor.recentre()
