"""The check of an earlier decoder in a visit: it pauses the calibration, and follows the choice."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

from bci.calibration.recheck import Choice, Recheck, recheck
from bci.clock import steps
from bci.engine.commands import AfterRecheck, Command, Pause, Skip, Start
from bci.jsontext import plain
from bci.live.loaded_decoders import load_for_visit
from bci.live.messages import Messages
from bci.live.state import RunState
from bci.recording.journal import Journal
from bci.recording.recording import Recording
from bci.replay.earlier_visits import observed


class RecheckWatch:
    """Does nothing without `calibration.earlier`, or once a choice has been made."""

    def __init__(
        self, state: RunState, messages: Messages, journal: Journal, *, follows_advice: bool
    ) -> None:
        """`follows_advice` where no operator is there to choose."""
        self._state, self._engine = state, state.engine
        self._messages, self._journal, self._follows_advice = messages, journal, follows_advice
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="recheck")
        self._job: Future[Recheck] | None = None
        self._entry = self._first_step = 0
        was_made = any(marker.kind == "after_recheck" for marker in state.markers)
        is_wanted = state.engine.settings.calibration.earlier and state.engine.progress.first_fit
        self.is_due = bool(is_wanted) and not was_made
        """It is still to come, or its choice is."""
        self.result: Recheck | None = None
        """Only while it waits for the choice."""
        self._choice: Choice | None = None

    def choose(self, choice: Choice) -> None:
        """Safe on any thread."""
        self._choice = choice

    def due(self, *, block: bool) -> Iterator[Command]:
        """Each command is applied before the next is asked for."""
        progress = self._engine.progress
        if not self.is_due:
            return
        if self._job is None:
            self.is_due = self._engine.decoder is None and not progress.phase.is_fit
            if (
                self.is_due
                and progress.phase.is_calibration
                and progress.elapsed >= self._check_steps()
            ):
                yield Pause()
                self._begin()
        elif progress.entry != self._entry:  # the operator has skipped or repeated it
            self.is_due, self.result = False, None
        elif progress.state != "paused":
            yield from self._go_on("afresh")
        elif self.result is None and (block or self._job.done()):
            yield from self._take_result(self._job)
        elif self.result is not None and self._choice is not None:
            yield from self._go_on(self._choice)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _check_steps(self) -> int:
        phase = self._engine.progress.phase
        axes = len(phase.setup.axes) if phase.task.fitted_on == "cues" else 1
        return steps(axes * self._engine.settings.calibration.check_seconds)

    def _begin(self) -> None:
        collector, settings = self._state.collector, self._engine.settings
        today, eyes = collector.calibration(), collector.eye_block()
        assert today is not None
        self._entry, self._first_step = self._engine.progress.entry, int(today.steps[0])

        def check() -> Recheck:
            decoder = load_for_visit(Path(settings.calibration.earlier[0]))
            self._engine.inputs_of(decoder)
            recording = Recording(self._state.folder)
            eye_block = observed(eyes, recording) if eyes else None
            return recheck(decoder, observed(today, recording), settings, eye_block)

        self._job = self._worker.submit(check)

    def _take_result(self, job: Future[Recheck]) -> Iterator[Command]:
        if error := job.exception():
            self._messages.warn(
                f"The last decoder cannot be checked, so the calibration goes on. {error}"
            )
            yield from self._go_on("afresh")
            return
        self.result = result = job.result()
        details = asdict(result)
        self._journal.log("recheck", **plain({**details.pop("score"), **details}))
        self._messages.inform(f"The last decoder was checked. {result.advice}")
        if self._follows_advice:
            yield from self._go_on(result.advised)

    def _go_on(self, choice: Choice) -> Iterator[Command]:
        self.is_due, self.result = False, None
        yield AfterRecheck(choice=choice, calibration_step=self._first_step)
        if choice != "afresh":
            yield Skip()
        elif self._engine.progress.state == "paused":
            yield Start()
