"""Figures that help a watching operator: r so far, and the chance level at the present gains."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from bci.calibration.calibration import preview
from bci.calibration.hit_chance import Drive
from bci.clock import STEP_RATE, steps
from bci.decoding.observation import Observation
from bci.engine.collector import Collector
from bci.engine.engine import Engine
from bci.engine.events import Steps
from bci.engine.phases import Phase
from bci.engine.protocol import first_run
from bci.errors import InputError
from bci.live.snapshot import Preview

_KEPT_STEPS = steps(120)
_LEAST_STEPS = steps(10)
_REFRESH_STEPS = steps(5)
_LEVEL_SECONDS = 120
_LEVEL_GAIN = 0.02


def has_levelled_off(previews: tuple[Preview, ...]) -> bool:
    """Above chance on every axis, and next to no better than two minutes ago."""
    earlier = [each for each in previews if each.seconds <= previews[-1].seconds - _LEVEL_SECONDS]
    if not earlier or not all(previews[-1].score.above_chance):
        return False
    return bool(previews[-1].score.r.mean() - earlier[-1].score.r.mean() < _LEVEL_GAIN)


class RunningScores:
    """Works on a thread of its own, at one figure at a time. Nothing here affects the run."""

    def __init__(self, engine: Engine, collector: Collector, warn: Callable[[str], None]) -> None:
        self._engine = engine
        self._collector = collector
        self._warn = warn
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="advice")
        self._job: Future[None] | None = None
        self._decoder = engine.decoder
        self._velocity = np.empty((_KEPT_STEPS, 2))
        self._count = 0
        self._chance_basis = (0, engine.gains)
        self._entry = -1
        self._previewed = 0
        self.hit_chance: float | None = None
        self.previews: tuple[Preview, ...] = ()

    def add(self, new: Steps) -> None:
        if self._engine.decoder is not self._decoder:
            self._decoder, self._count, self.hit_chance = self._engine.decoder, 0, None
            self._chance_basis = (0, self._engine.gains)
        self._velocity[(self._count + np.arange(len(new))) % _KEPT_STEPS] = new.velocity
        self._count += len(new)

    def update(self) -> None:
        if self._job is not None:
            if not self._job.done():
                return
            job, self._job = self._job, None
            if error := job.exception():
                self._warn(f"The console's running figures failed, and the run goes on: {error!r}")
        phase = self._engine.progress.phase
        if phase.is_calibration:
            self._update_preview()
        elif phase.is_steered and self._decoder is not None:
            self._update_chance()

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _update_preview(self) -> None:
        progress = self._engine.progress
        if progress.entry != self._entry:
            self._entry, self._previewed, self.previews = progress.entry, 0, ()
        interval = steps(self._engine.settings.calibration.preview_seconds)
        if interval and progress.elapsed >= self._previewed + interval:
            self._previewed = progress.elapsed
            if so_far := self._collector.calibration():
                eyes = self._collector.eye_block()
                eye_block = eyes.observation if eyes else None
                self._job = self._worker.submit(self._add_preview, so_far.observation, eye_block)

    def _add_preview(self, so_far: Observation, eye_block: Observation | None) -> None:
        with suppress(InputError):  # too little good data as yet
            score = preview(so_far, self._engine.settings, eye_block)
            self.previews = (*self.previews, Preview(len(so_far.signals) / STEP_RATE, score))

    def _update_chance(self) -> None:
        count, gains = self._chance_basis
        stale = gains != self._engine.gains or self._count >= count + _REFRESH_STEPS
        if stale and self._count >= _LEAST_STEPS:
            self._chance_basis = (self._count, self._engine.gains)
            # The chance level wraps round at the end anyway, so the ring needs no unrolling.
            drive = self._velocity[: self._count] * self._engine.gains
            self._job = self._worker.submit(self._set_chance, Drive(drive, self._run_ahead()))

    def _run_ahead(self) -> Phase:
        """This scored run or the next. With none to come, the first."""
        progress = self._engine.progress
        runs = (each for each in progress.plan[progress.index :] if each.is_scored)
        return next(runs, None) or first_run(self._engine.settings)

    def _set_chance(self, drive: Drive) -> None:
        self.hit_chance = drive.luck.hit_rate
