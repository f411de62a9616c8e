"""Keeping the steps of some phases, to fit on them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any, cast

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.clock import STEP_RATE
from bci.decoding.observation import Cue, Observation, position_at
from bci.engine.engine import Engine
from bci.engine.events import Event, Steps, StepsOrEvent
from bci.engine.phases import Phase
from bci.tasks.cues import side_of


@dataclass(frozen=True)
class Collected:
    """The running steps of one go at a phase.

    It stays valid, and may be used on another thread, while more steps are collected.
    """

    phase: Phase
    observation: Observation
    screen: Floats
    """(steps, 4): x, y, target_x, target_y."""
    steps: Ints
    """Each one's number in the recording."""

    @property
    def intent(self) -> Floats:
        """(steps, the observation's axes): the velocity that the subject meant, in cm/s."""
        return self.phase.task.intent(self.screen, self.phase.setup)[:, _columns(self.phase)]


def is_fitted_on(phase: Phase) -> bool:
    return phase.task.fitted_on is not None


class Collector:
    """Keeps the latest calibration, eye block and go at each run, of the phases `wanted`."""

    def __init__(self, engine: Engine, wanted: Callable[[Phase], bool] = is_fitted_on) -> None:
        self._engine = engine
        self._wanted = wanted
        self._stores: dict[tuple[bool, bool, int], _Store] = {}

    def add(self, outputs: Iterable[StepsOrEvent]) -> None:
        for steps in outputs:
            if isinstance(steps, Steps) and steps.running and self._wanted(phase := steps.phase):
                key = (phase.is_calibration, phase.is_eye_block, phase.run)
                if key not in self._stores or self._stores[key].entry != steps.entry:
                    self._stores[key] = _Store(steps)
                self._stores[key].append(steps)
            elif isinstance(steps, Event) and steps.kind == "unseen":
                for store in self._stores.values():
                    store.forget_from(steps.step - steps.details["steps"])

    def calibration(self) -> Collected | None:
        return self._collected((True, False, 0))

    def eye_block(self) -> Collected | None:
        return self._collected((False, True, 0))

    def run(self, number: int) -> Collected | None:
        return self._collected((False, False, number))

    def forget_run(self, number: int) -> None:
        self._stores.pop((False, False, number), None)

    def _collected(self, key: tuple[bool, bool, int]) -> Collected | None:
        store = self._stores.get(key)
        if store is None:
            return None
        phase, engine = store.phase, self._engine
        signals, bad, screen, starts, steps = store.so_far()
        if not len(steps):
            return None
        path = screen[:, :2]
        cues: tuple[Cue, ...] = ()
        if phase.task.fitted_on == "cues":
            # The cursor jumps home after a cue, which the subject does not imagine.
            intent = phase.task.intent(screen, phase.setup)
            path = np.cumsum(intent, axis=0) / STEP_RATE
            cues = _cues(intent, round(engine.delay * STEP_RATE))
        # The resampler delays the EEG, so each step goes with a slightly earlier screen.
        rows = np.arange(len(screen), dtype=np.float64) - engine.delay * STEP_RATE
        columns = _columns(phase)
        position, axes = position_at(path[:, columns], rows), tuple("xy"[at] for at in columns)
        observation = Observation(
            engine.channels, engine.types, signals, bad, position, starts, axes, cues
        )
        return Collected(phase, observation, screen, steps)


def _columns(phase: Phase) -> list[int]:
    """The eyes move on both axes, whichever the cursor is steered on."""
    return ["xy".index(axis) for axis in ("xy" if phase.is_eye_block else phase.setup.axes)]


def _cues(intent: Floats, delay: int) -> tuple[Cue, ...]:
    changes = np.flatnonzero(np.diff(intent, axis=0, prepend=np.nan).any(axis=1)).tolist()
    sides = groupby(changes, key=lambda row: side_of(*intent[row].tolist()))
    starts = [(side, next(rows) + delay) for side, rows in sides]
    stops = [*(min(start, len(intent)) for _, start in starts[1:]), len(intent)]
    cues = zip(starts, stops, strict=True)
    return tuple(Cue(cast(Any, side), start, stop) for (side, start), stop in cues if start < stop)


class _Store:
    """Room for the whole phase, of which the system commits only what gets written."""

    def __init__(self, first: Steps) -> None:
        self.phase, self.entry = first.phase, first.entry
        length, channels = first.phase.steps or 0, first.signals.shape[1]
        self._signals = np.empty((length, channels))
        self._bad = np.empty((length, channels), dtype=bool)
        self._screen = np.empty((length, 4))
        self._starts = np.zeros(length, dtype=bool)
        self._steps = np.empty(length, dtype=np.int64)
        self._seen = np.ones(length, dtype=bool)
        self._count = 0
        self._next_step = -1

    def append(self, steps: Steps) -> None:
        part = slice(self._count, self._count + len(steps))
        self._signals[part], self._bad[part] = steps.signals, steps.bad
        self._screen[part] = steps.screen
        self._steps[part] = steps.first + np.arange(len(steps))
        self._starts[part.start] = steps.after_gap or steps.first != self._next_step
        self._count, self._next_step = part.stop, steps.first + len(steps)

    def forget_from(self, step: int) -> None:
        self._seen[np.searchsorted(self._steps[: self._count], step) : self._count] = False
        self._next_step = min(self._next_step, step)

    def so_far(self) -> tuple[Floats, Bools, Floats, Bools, Ints]:
        seen = self._seen[: self._count]
        used = slice(self._count) if seen.all() else np.flatnonzero(seen)
        signals, bad, screen = self._signals[used], self._bad[used], self._screen[used]
        return signals, bad, screen, self._starts[used], self._steps[used]
