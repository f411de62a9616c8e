"""The one engine behind live, headless, simulated and replayed runs.

It is clocked by samples and reads no other clock, so the same samples and commands always give
the same cursor and events, however the samples are cut into blocks.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.decoding.decoder import Decoder
from bci.dsp.conditioner import CONDITIONED_TYPES, Conditioned, Conditioner
from bci.dsp.reference import Referencing, chosen_reference
from bci.engine import commands
from bci.engine.events import Event, Steps, StepsOrEvent
from bci.engine.progress import Progress
from bci.engine.steering import Steering, cursor_axes
from bci.errors import InputError, listing
from bci.settings import Settings
from bci.tasks.trials import Outcome, TrialStarted


class Engine:
    def __init__(
        self,
        settings: Settings,
        info: StreamInfo,
        path: Floats,
        decoder_named: Callable[[str], Decoder],
    ) -> None:
        """`path` is shown during calibration. `decoder_named` serves `SetDecoder` commands."""
        self.settings = settings
        self.info = info
        self._picks = info.indices_of(*CONDITIONED_TYPES)
        if not info.indices_of("eeg"):
            raise InputError(
                f'The stream "{info.name}" has no EEG channel among {listing(info.channels)}. '
                "Choose another source."
            )
        self.channels = tuple(info.channels[index] for index in self._picks)
        self.types = tuple(info.types[index] for index in self._picks)
        self.reference = chosen_reference(self.channels, self.types, settings.channels)
        self.progress = Progress(settings, path)
        self.gains = (settings.gains.x, settings.gains.y)
        self.decoder: Decoder | None = None
        self.sample = 0
        self.step = 0
        self._decoder_named = decoder_named
        self._outputs: list[StepsOrEvent] = []
        self._steering: Steering | None = None
        self._after_gap = True
        self._restart_filters()
        self.delay = self._conditioner.delay
        self._announce_phase()

    def process(self, block: Floats) -> list[StepsOrEvent]:
        """`block` is (samples, every channel of the stream) in µV."""
        conditioned = self._conditioner.process(self._referencing.process(block)[:, self._picks])
        count = len(conditioned.rows)
        velocity = np.zeros((count, 2))
        if self._steering is not None and count:
            velocity = self._steering.process(conditioned.signals, conditioned.bad)
        first_sample, start = self.sample, 0
        while start < count:
            left = self.progress.steps_left if self.progress.state == "running" else None
            stop = count if left is None else min(count, start + left)
            self._advance(conditioned, velocity, slice(start, stop), first_sample)
            start = stop
        self.sample = first_sample + len(block)
        return self._drain()

    def apply(self, command: commands.Command) -> list[StepsOrEvent]:
        progress = self.progress
        match command:
            case commands.Start():
                self._start()
            case commands.Pause() if progress.asked == "running" and progress.phase.steps:
                self._interrupt("void")
                progress.asked = "paused"
                self._announce_phase()
            case commands.Hold():
                if command.unseen_steps:
                    self._announce("unseen", steps=command.unseen_steps)
                self._hold(command.cause)
            case commands.Release():
                self._hold(None)
            case commands.Skip() if not progress.phase.is_done:
                self._enter(progress.index + 1)
            case commands.Repeat():
                self._enter(progress.index_to_repeat(), wait=True)
            case commands.Recalibrate():
                self._recalibrate()
            case commands.Recentre():
                progress.task.recentre()
                self._announce_trials()
            case commands.SetGains() if self.gains != (command.x, command.y):
                self._void_mixed_trial()
                self.gains = (command.x, command.y)
            case commands.SetDecoder():
                self._set_decoder(command)
            case commands.Gap():
                self._interrupt("void")
                self._restart_filters()
        return self._drain()

    def inputs_of(self, decoder: Decoder) -> list[int]:
        """Where the decoder's channels are among ours, or why it cannot drive this cursor."""
        cursor_axes(decoder)
        if decoder.reference and not self.reference:
            raise InputError(
                f"The decoder's reference is {listing(decoder.reference.electrodes)}, "
                "and this visit has none. Set channels.reference to that, or calibrate again."
            )
        return decoder.inputs_among(self.channels, f'the stream "{self.info.name}"')

    def _advance(
        self, block: Conditioned, velocity: Floats, part: slice, first_sample: int
    ) -> None:
        progress, task = self.progress, self.progress.task
        samples = first_sample + block.rows[part]
        running = progress.state == "running"
        first, position = self.step, len(self._outputs)
        screens = []
        for sample, (vx, vy) in zip(samples.tolist(), velocity[part].tolist(), strict=True):
            self.sample, self.step = sample + 1, self.step + 1
            if running:
                task.advance(vx * self.gains[0], vy * self.gains[1])
                if task.news:
                    self._announce_trials()
            screens.append(task.screen)
        steps = Steps(
            first=first,
            phase=progress.phase,
            running=running,
            entry=progress.entry,
            samples=samples,
            fractions=block.fractions[part],
            signals=block.signals[part],
            bad=block.bad[part],
            after_gap=self._after_gap,
            velocity=velocity[part],
            gains=self.gains,
            screen=np.array(screens),
        )
        self._outputs.insert(position, steps)
        self._after_gap = False
        if running:
            progress.elapsed += len(steps)
            if progress.steps_left == 0:
                self._enter(progress.index + 1)

    def _start(self) -> None:
        progress = self.progress
        if progress.phase.is_check:
            # A decoder that was loaded beforehand takes the calibration's place.
            self._enter((progress.first_fit if self.decoder else 0) + 1)
        if progress.asked == "running":
            return
        if progress.phase.is_steered and self.decoder is None:
            self._announce("refused", reason="There is no decoder yet. Calibrate, or load one.")
        else:
            progress.asked = "running"
            self._announce_phase()

    def _hold(self, cause: commands.HoldCause | None) -> None:
        progress, before = self.progress, self.progress.state
        progress.hold = cause
        if progress.state != before:
            self._interrupt("void")
            self._announce_phase()

    def _void_mixed_trial(self) -> None:
        """A scored trial has one decoder and one pair of gains. In format 1 it went on."""
        if self.settings.format_version > 1 and self.progress.task.trial is not None:
            self._interrupt("void")

    def _recalibrate(self) -> None:
        index = self.progress.index_to_calibrate()
        if index is None:
            self._announce("refused", reason="This run has no calibration: its length is 0.")
        else:
            self._enter(index)

    def _set_decoder(self, command: commands.SetDecoder) -> None:
        decoder = self._decoder_named(command.file)
        self.decoder, self._steering = decoder, Steering(decoder, self.inputs_of(decoder))
        self._void_mixed_trial()
        progress = self.progress
        replaces_calibration = command.reason == "loaded" and progress.state == "ready"
        if progress.phase.is_fit:
            self._enter(progress.index + 1)
        elif replaces_calibration and progress.index < progress.first_fit:
            self._enter(progress.first_fit + 1)

    def _enter(self, index: int, *, wait: bool = False) -> None:
        self._interrupt("unfinished")
        phase = self.progress.plan[index]
        lacks_decoder = phase.is_steered and self.decoder is None
        wait = (wait and phase.shows_cursor) or phase.waits_for_operator or lacks_decoder
        self.progress.enter(index, wait=wait)
        self._announce_phase()

    def _interrupt(self, outcome: Outcome) -> None:
        self.progress.task.interrupt(outcome)
        self._announce_trials()

    def _restart_filters(self) -> None:
        self._referencing = Referencing(self.reference, self.info.channels, self.info.sfreq)
        self._conditioner = Conditioner(self.info.sfreq, self.types, self.settings.guard)
        if self._steering:
            self._steering.gap()
        self._after_gap = True

    def _announce_trials(self) -> None:
        for news in self.progress.task.news:
            kind = "trial_start" if isinstance(news, TrialStarted) else "trial_end"
            details = {key: value for key, value in asdict(news).items() if value is not None}
            self._announce(kind, run=self.progress.phase.run, **details)
        self.progress.task.news.clear()

    def _announce_phase(self) -> None:
        progress, phase = self.progress, self.progress.phase
        self._announce(
            "phase", name=phase.name, run=phase.run, state=progress.state, visit=progress.entry
        )

    def _announce(self, kind: str, **details: Any) -> None:
        self._outputs.append(Event(kind, self.sample, self.step, details))

    def _drain(self) -> list[StepsOrEvent]:
        outputs, self._outputs = self._outputs, []
        return outputs
