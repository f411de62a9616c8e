"""The finished runs that a refit between runs learns from."""

from bci.calibration.refits import SteeredRun, still_needed
from bci.engine.collector import Collector
from bci.engine.engine import Engine


class SteeredRuns:
    def __init__(self, engine: Engine, collector: Collector) -> None:
        self._progress, self._collector = engine.progress, collector
        self._runs: dict[int, SteeredRun] = {}
        self.refit_is_due = False
        """A run has ended since the last refit."""

    @property
    def kept(self) -> list[SteeredRun]:
        return list(self._runs.values())

    def update(self) -> None:
        """Call at each change of phase. A new go at a run takes the place of the last."""
        present = self._progress.phase
        for phase in self._progress.plan:
            is_over = phase.is_scored and phase is not present
            if is_over and (collected := self._collector.run(phase.run)):
                self._collector.forget_run(phase.run)
                # A refit on a rotated run would learn to undo the rotation.
                if present.run and not phase.setup.rotation:
                    self._runs.pop(phase.run, None)
                    self._runs[phase.run] = SteeredRun(collected.observation, collected.intent)
                    self.refit_is_due = True
        if present.is_fit:
            self._runs, self.refit_is_due = {}, False
        needed = len(still_needed(self.kept))
        self._runs = dict(list(self._runs.items())[len(self._runs) - needed :])
