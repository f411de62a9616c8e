"""Keeping the steps of some phases, to fit on them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.clock import STEP_RATE
from bci.decoding.observation import Observation, position_at
from bci.engine.engine import Engine
from bci.engine.events import Steps, StepsOrEvent


@dataclass(frozen=True)
class Collected:
    """The running steps of one go at a phase."""

    observation: Observation
    targets: Floats
    """(steps, 2): the target's centre, and NaN between trials."""
    steps: Ints
    """Each one's number in the recording."""


class Collector:
    """Keeps the latest go at each of the named phases. Each target run counts as its own."""

    def __init__(self, engine: Engine, names: Collection[str]) -> None:
        self._engine = engine
        self._names = names
        self._stores: dict[tuple[str, int], _Store] = {}

    def add(self, outputs: Iterable[StepsOrEvent]) -> None:
        for steps in outputs:
            if isinstance(steps, Steps) and steps.running and steps.phase.name in self._names:
                key = (steps.phase.name, steps.phase.run)
                if key not in self._stores or self._stores[key].visit != steps.visit:
                    self._stores[key] = _Store(steps)
                self._stores[key].append(steps)

    def collected(self, name: str, run: int = 0) -> Collected | None:
        """It stays valid, and may be used on another thread, while more steps are added."""
        store = self._stores.get((name, run))
        if store is None:
            return None
        signals, bad, screen, starts, steps = store.so_far()
        # The resampler delays the EEG, so each step goes with a slightly earlier screen.
        rows = np.arange(len(screen), dtype=np.float64) - self._engine.delay * STEP_RATE
        position = position_at(screen[:, :2], rows)
        channels, types = self._engine.channels, self._engine.types
        observation = Observation(channels, types, signals, bad, position, starts)
        return Collected(observation, screen[:, 2:], steps)

    def observation(self, name: str, run: int = 0) -> Observation | None:
        collected = self.collected(name, run)
        return collected.observation if collected else None

    def forget(self, name: str, run: int) -> None:
        self._stores.pop((name, run), None)


class _Store:
    """Room for the whole phase, of which the system commits only what gets written."""

    def __init__(self, first: Steps) -> None:
        self.visit = first.visit
        length, channels = first.phase.steps or 0, first.signals.shape[1]
        self._signals = np.empty((length, channels))
        self._bad = np.empty((length, channels), dtype=bool)
        self._screen = np.empty((length, 4))
        self._starts = np.zeros(length, dtype=bool)
        self._steps = np.empty(length, dtype=np.int64)
        self._count = 0
        self._next_step = -1

    def append(self, steps: Steps) -> None:
        part = slice(self._count, self._count + len(steps))
        self._signals[part], self._bad[part] = steps.signals, steps.bad
        self._screen[part] = steps.screen
        self._steps[part] = steps.first + np.arange(len(steps))
        self._starts[part.start] = steps.after_gap or steps.first != self._next_step
        self._count, self._next_step = part.stop, steps.first + len(steps)

    def so_far(self) -> tuple[Floats, Bools, Floats, Bools, Ints]:
        used = slice(self._count)
        signals, bad, screen = self._signals[used], self._bad[used], self._screen[used]
        return signals, bad, screen, self._starts[used], self._steps[used]
