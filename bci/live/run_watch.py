"""Auditing the eyes and the muscles while a run is under way."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

import numpy as np

from bci.calibration.audit.of_fit import Audit
from bci.calibration.audit.of_runs import Stint, audit_runs
from bci.calibration.audit.verdict import beside_hit_rate
from bci.clock import steps
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation
from bci.engine.collector import Collector
from bci.engine.engine import Engine
from bci.engine.events import Steps

_STINT_STEPS = steps(30.0)
_LEAST_STINT_STEPS = steps(2.0)
_KEPT_STINTS = 4
_WARNINGS = {
    "eyes": "The eyes may be moving the cursor, so these hits are no sign of control by the brain.",
    "muscles": "Muscles may be moving the cursor.",
}


class RunWatch:
    """Every half minute of the scored runs, it audits the last two on a thread of its own."""

    def __init__(self, engine: Engine, collector: Collector, warn: Callable[[str], None]) -> None:
        self._engine, self._collector, self._warn = engine, collector, warn
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="audit")
        self._job: Future[Audit] | None = None
        self._decoder: Decoder | None = None
        self._stints: deque[tuple[list[Steps], Decoder]] = deque(maxlen=_KEPT_STINTS)
        self._latest: list[Steps] = []
        self._unaudited = 0
        self._found: dict[str, dict[str, Any]] = {}
        self.verdicts = beside_hit_rate(self._found)
        """Of the latest audit. A suspect stays, as do the hits that it was found on."""

    def add(self, new: Steps) -> None:
        if not (new.running and new.phase.is_scored):
            self._end_stint()
            return
        if self._engine.decoder is not self._decoder:
            self._stints.clear()
            self._decoder, self._latest, self._unaudited = self._engine.decoder, [], 0
        if self._latest and (new.after_gap or new.entry != self._latest[-1].entry):
            self._end_stint()
        self._latest.append(new)
        if new.first + len(new) - self._latest[0].first >= _STINT_STEPS:
            self._end_stint()

    def update(self) -> None:
        if self._job is not None and self._job.done():
            job, self._job = self._job, None
            if error := job.exception():
                self._warn(f"The audit of the run failed, and the run goes on: {error!r}")
            else:
                self._report(job.result())
        if self._job is None and self._unaudited >= _STINT_STEPS:
            self._unaudited, eyes = 0, self._collector.eye_block()
            block = eyes.observation if eyes else None
            self._job = self._worker.submit(self._audit, list(self._stints), block)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _end_stint(self) -> None:
        if not self._latest:
            return
        latest, self._latest = self._latest, []
        length = latest[-1].first + len(latest[-1]) - latest[0].first
        if self._decoder is not None and length >= _LEAST_STINT_STEPS:
            self._stints.append((latest, self._decoder))
            self._unaudited += length

    def _audit(self, stints: list[tuple[list[Steps], Decoder]], block: Observation | None) -> Audit:
        return audit_runs([self._stint(*each) for each in stints], block)

    def _report(self, audit: Audit) -> None:
        for what, found in asdict(audit).items():
            if not _is_suspect(self._found.get(key := f"targets_{what}", {})):
                self._found[key] = found
            if _is_suspect(found):
                self._warn(f"{_WARNINGS[what]} {found['advice']}")
        self.verdicts = beside_hit_rate(self._found)

    def _stint(self, parts: list[Steps], decoder: Decoder) -> Stint:
        screen = np.vstack([each.screen for each in parts])
        observation = Observation(
            self._engine.channels,
            self._engine.types,
            np.vstack([each.signals for each in parts]),
            np.vstack([each.bad for each in parts]),
            screen[:, :2],
            np.arange(len(screen)) == 0,
        )
        gains = np.repeat([each.gains for each in parts], list(map(len, parts)), axis=0)
        return Stint(observation, decoder, parts[0].phase, screen, gains)


def _is_suspect(found: dict[str, Any]) -> bool:
    return "suspect" in (found.get("verdict"), found.get("stand_in"))
