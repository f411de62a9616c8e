"""Making decoders while the run goes on."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bci.calibration.audit.eye_block import problem_after
from bci.calibration.refits import refit_on_runs
from bci.decoding.decoder import Decoder
from bci.engine.commands import Reason, SetDecoder
from bci.errors import BciError, InputError
from bci.live.fit_process import FitProcess
from bci.live.loaded_decoders import load_for_visit
from bci.live.state import RunState
from bci.recording.recording import Recording
from bci.recording.side_channels import with_side_channels
from bci.replay.earlier_visits import choice_after_recheck
from bci.replay.visit_fit import fit_in_visit


@dataclass(frozen=True)
class Failure:
    reason: Reason
    error: BciError


class Fitter:
    """Fits and saves on a thread of its own, and answers with the command that goes online."""

    def __init__(self, state: RunState, *, in_a_process: bool = False) -> None:
        """`in_a_process` has that thread hand each fit to a `FitProcess`."""
        self._engine, self._collector, self._store = state.engine, state.collector, state.decoders
        self._runs, self._markers = state.steered_runs, state.markers
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="fit")
        self._process = FitProcess() if in_a_process else None
        self._jobs: list[tuple[Reason, Future[str]]] = []
        self._eye_check: Future[str | None] | None = None
        self._checked_block = -1
        self._newest = state.engine.decoder
        """In use, or about to be. Only the worker's thread touches it."""
        self.dropped = state.past.dropped
        """The channels that the operator has taken out of the fit."""
        self._owes_refit = state.past.owes_refit

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def catch_up(self) -> None:
        """Starts the fits that were under way when a resumed visit was cut short."""
        if self._process:
            self._worker.submit(self._process.start)
        if self._owes_refit and not self._engine.progress.phase.is_fit:
            self.refit(self.dropped)
        self.phase_changed()

    def phase_changed(self) -> None:
        """Starts the fit that the engine's present phase calls for."""
        self._runs.update()
        self._check_eye_block()
        if self._engine.progress.phase.is_fit and self._after_recheck() == "keep":
            self.load(Path(self._engine.settings.calibration.earlier[0]))
        elif self._engine.progress.phase.is_fit:
            self._fit("calibrated")
        elif self._runs.refit_is_due:
            self._runs.refit_is_due = False
            self._adapt()

    def refit(self, without: Sequence[str]) -> None:
        """From the stored calibration. The channels stay out of later fits too."""
        self.dropped, progress = tuple(without), self._engine.progress
        if progress.phase.is_check or progress.phase.task.fitted_on:
            return  # the fit is still to come
        self._fit("refitted")

    def load(self, path: Path) -> None:
        self._submit("loaded", lambda: load_for_visit(path))

    def finished(self, *, block: bool) -> Iterator[SetDecoder | Failure | str]:
        """A text is a warning of the eye block."""
        if (check := self._eye_check) and (block or check.done()):
            self._eye_check = None
            if error := check.exception():
                yield f"The eye block could not be checked: {error!r}"
            elif problem := check.result():
                yield problem
        if block and self._jobs:
            wait([job for _, job in self._jobs])
        while self._jobs and self._jobs[0][1].done():
            reason, job = self._jobs.pop(0)
            match job.exception():
                case None:
                    yield SetDecoder(file=job.result(), reason=reason)
                case BciError() as error:
                    yield Failure(reason, error)
                case error:
                    failure = BciError(f"The fit failed: {error!r}. Try to calibrate again.")
                    failure.__cause__ = error
                    yield Failure(reason, failure)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        if self._process:
            self._process.close()

    def _check_eye_block(self) -> None:
        """As soon as it is over, while repeating it does not yet cost the calibration too."""
        engine, block = self._engine, self._collector.eye_block()
        if not block or engine.progress.phase.is_eye_block or block.steps[0] == self._checked_block:
            return
        self._checked_block = int(block.steps[0])

        def check() -> str | None:
            recording = Recording(self._store.folder)
            observation = with_side_channels(block.observation, block.steps, recording)
            return problem_after(observation, engine.settings)

        self._eye_check = self._worker.submit(check)

    def _after_recheck(self) -> str | None:
        return choice_after_recheck(self._markers, self._collector.calibration())

    def _fit(self, reason: Reason) -> None:
        calibration, eyes = self._collector.calibration(), self._collector.eye_block()
        settings, dropped = self._engine.settings, self.dropped
        choice, folder = self._after_recheck(), self._store.folder

        def fit() -> Decoder:
            if calibration is None:
                raise InputError("This run has no calibration data. Calibrate, or load a decoder.")
            return fit_in_visit(calibration, eyes, Recording(folder), settings, dropped, choice)

        self._submit(reason, lambda: self._run(fit))

    def _adapt(self) -> None:
        runs, settings = self._runs.kept, self._engine.settings
        collected = self._collector.calibration()
        calibration = collected.observation if collected else None

        def adapt() -> Decoder:
            # Not the engine's, or a channel whose refit is still under way would come back.
            decoder = self._newest or self._engine.decoder
            assert decoder is not None  # no run starts without one
            return self._run(partial(refit_on_runs, decoder, runs, calibration, settings))

        self._submit("adapted", adapt)

    def _run(self, fit: Callable[[], Decoder]) -> Decoder:
        return self._process.run(fit) if self._process else fit()

    def _submit(self, reason: Reason, make: Callable[[], Decoder]) -> None:
        def make_and_save() -> str:
            decoder = make()
            self._engine.inputs_of(decoder)
            file, self._newest = self._store.save(decoder), decoder
            return file

        self._jobs.append((reason, self._worker.submit(make_and_save)))
