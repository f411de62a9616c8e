"""Making decoders while the run goes on."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from bci.calibration.refits import SteeredRun, refit_on_runs, still_needed
from bci.decoding.decoder import Decoder
from bci.decoding.storage import load_decoder
from bci.engine.collector import Collector
from bci.engine.commands import Reason, SetDecoder
from bci.engine.engine import Engine
from bci.errors import BciError, InputError
from bci.recording.decoder_store import DecoderStore
from bci.recording.recording import Recording
from bci.replay.extra_eog import calibrate_collected


@dataclass(frozen=True)
class Failure:
    reason: Reason
    error: BciError


class Fitter:
    """Fits and saves on a thread of its own, and answers with the command that goes online."""

    def __init__(
        self, engine: Engine, collector: Collector, store: DecoderStore, dropped: Sequence[str]
    ) -> None:
        """`dropped` are channels that the operator has already taken out of the fit."""
        self._engine = engine
        self._collector = collector
        self._store = store
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="fit")
        self._jobs: list[tuple[Reason, Future[str]]] = []
        self._excluded = (*engine.settings.decoder.exclude, *dropped)
        self._runs: list[SteeredRun] = []

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def phase_changed(self) -> None:
        """Starts the fit that the engine's present phase calls for."""
        phase = self._engine.progress.phase
        finished_runs = self._take_finished_runs()
        if phase.is_fit:
            self._runs = []
            self._fit("calibrated")
        elif finished_runs and phase.run:
            self._runs = still_needed([*self._runs, *finished_runs])
            self._adapt()

    def refit(self, without: Sequence[str]) -> None:
        """From the stored calibration. The channels stay out of later fits too."""
        self._excluded = (*self._engine.settings.decoder.exclude, *without)
        self._fit("refitted")

    def load(self, path: Path) -> None:
        self._submit("loaded", lambda: load_decoder(path))

    def finished(self, *, block: bool) -> Iterator[SetDecoder | Failure]:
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

    def _fit(self, reason: Reason) -> None:
        calibration, eyes = self._collector.calibration(), self._collector.eye_block()
        settings = self._engine.settings
        decoder_settings = settings.decoder.model_copy(update={"exclude": self._excluded})
        settings = settings.model_copy(update={"decoder": decoder_settings})

        def fit() -> Decoder:
            if calibration is None:
                raise InputError("This run has no calibration data. Calibrate, or load a decoder.")
            return calibrate_collected(calibration, eyes, Recording(self._store.folder), settings)

        self._submit(reason, fit)

    def _take_finished_runs(self) -> list[SteeredRun]:
        progress, runs = self._engine.progress, []
        for phase in progress.plan:
            is_over = phase.is_scored and phase is not progress.phase
            if is_over and (collected := self._collector.run(phase.run)):
                self._collector.forget_run(phase.run)
                # A refit on a rotated run would learn to undo the rotation.
                if not phase.setup.rotation:
                    runs.append(SteeredRun(collected.observation, collected.intent))
        return runs

    def _adapt(self) -> None:
        decoder, runs, settings = self._engine.decoder, self._runs, self._engine.settings
        collected = self._collector.calibration()
        calibration = collected.observation if collected else None
        if decoder is not None:
            self._submit("adapted", lambda: refit_on_runs(decoder, runs, calibration, settings))

    def _submit(self, reason: Reason, make: Callable[[], Decoder]) -> None:
        def make_and_save() -> str:
            decoder = make()
            self._engine.inputs_of(decoder)
            return self._store.save(decoder)

        self._jobs.append((reason, self._worker.submit(make_and_save)))
