"""What a task would score by luck: the same velocity, cut loose from the targets."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.clock import STEP_RATE
from bci.tasks.cursor import reach_by_axis
from bci.tasks.trials import TrialEnded, score_of

if TYPE_CHECKING:
    from bci.tasks.task import Task, TaskSetup

SURROGATES_OF_A_TABLE = 999
_SURROGATES_PLAYED = 99
_SURROGATES_OF_AN_ESTIMATE = 3


class Luck(Protocol):
    @property
    def hit_rate(self) -> float:
        """The share of trials that would be hits. It is quick enough for a running figure."""

    def surrogates(self, generator: np.random.Generator) -> Floats:
        """(3, surrogates): the hits, scored trials and summed scores of runs of this length."""


class ShiftedRuns:
    """Plays the task itself, a step at a time. That suits any task, and is slow."""

    def __init__(self, task: "type[Task]", velocity: Floats, setup: "TaskSetup") -> None:
        self._task, self._velocity = task, velocity
        self._setup = replace(setup, rotation=0.0)  # the velocity is rotated already

    @property
    def hit_rate(self) -> float:
        played = self._play(np.random.default_rng(0), _SURROGATES_OF_AN_ESTIMATE)
        return float(played[0].sum() / played[1].sum()) if played[1].any() else np.nan

    def surrogates(self, generator: np.random.Generator) -> Floats:
        return self._play(generator, _SURROGATES_PLAYED)

    def _play(self, generator: np.random.Generator, count: int) -> Floats:
        rows, totals = self._velocity.tolist(), np.zeros((count, 3))
        for total in totals:
            task = self._task(replace(self._setup, seed=f"chance/{generator.random()}"))
            shift = generator.integers(len(rows))
            for vx, vy in rows[shift:] + rows[:shift]:
                task.advance(vx, vy)
            for ended in (each for each in task.news if isinstance(each, TrialEnded)):
                if (score := score_of(ended.outcome, ended.score)) is not None:
                    total += (ended.outcome == "hit", 1, score)
        return totals.T


@dataclass(frozen=True)
class TrialTable:
    """How a trial would end for each target, from evenly spaced moments of the velocity.

    It suits a task whose trials all start from the centre and come in shuffled blocks. The arrays
    are (starts, targets).
    """

    durations: Ints
    hits: Bools
    scores: Floats
    spacing: int
    """Steps between two starts."""
    pause: int
    length: int
    """Of the run, in steps."""

    @property
    def hit_rate(self) -> float:
        return float(self.hits.mean())

    def surrogates(self, generator: np.random.Generator) -> Floats:
        count, targets = SURROGATES_OF_A_TABLE, self.hits.shape[1]
        shift = generator.integers(self.length, size=count)
        elapsed, totals = np.zeros(count, dtype=np.int64), np.zeros((3, count))
        while elapsed.min() < self.length:
            for target in generator.random((targets, count)).argsort(axis=0):
                elapsed += self.pause
                trial = ((shift + elapsed) % self.length // self.spacing, target)
                elapsed += self.durations[trial]
                ended = np.array([self.hits[trial], np.ones(count), self.scores[trial]])
                totals += (elapsed <= self.length) * ended
        return totals


class ManyCursors:
    """`Cursor` for thousands of trials at once, one from every `spacing` steps of a velocity.

    The velocity wraps round at its end.
    """

    def __init__(self, velocity: Floats, setup: "TaskSetup", spacing: int, steps: int) -> None:
        workspace = setup.settings.workspace
        speed = np.maximum(np.hypot(*velocity.T), workspace.max_speed)
        moves = np.nan_to_num(velocity.T * (workspace.max_speed / speed / STEP_RATE))
        self.count = -(-len(velocity) // spacing)
        self._spacing, self._span = spacing, self.count * spacing
        self._moves = moves[:, np.arange(self._span + steps) % len(velocity)]
        self._reach = np.array(reach_by_axis(workspace, setup.axes))[:, None]
        self._position = np.zeros((2, self.count))

    def after(self, step: int) -> Floats:
        """(2, trials): where they are after this step. Ask for each step in turn, from 0."""
        self._position += self._moves[:, step : step + self._span : self._spacing]
        return np.clip(self._position, -self._reach, self._reach, out=self._position)
