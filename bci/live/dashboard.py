"""All that watches a run for the two screens. Nothing here affects the engine."""

from collections.abc import Sequence

from bci.clock import STEP_RATE
from bci.decoding.decoder import Decoder
from bci.engine.events import Steps, StepsOrEvent
from bci.live.fitting import Fitter
from bci.live.messages import Messages
from bci.live.recheck_watch import RecheckWatch
from bci.live.run_watch import RunWatch
from bci.live.running_scores import RunningScores, has_levelled_off
from bci.live.scoreboard import Scoreboard
from bci.live.screen_watch import ScreenWatch
from bci.live.signal_monitor import SignalMonitor
from bci.live.snapshot import Snapshot
from bci.live.stalls import Stalls
from bci.live.state import RunState


class Dashboard:
    def __init__(
        self, state: RunState, monitor: SignalMonitor, messages: Messages, recheck: RecheckWatch
    ) -> None:
        self._recheck, self._markers = recheck, state.markers
        self._loaded: tuple[Decoder | None, bool] = (None, False)
        self._engine, self._trail = state.engine, state.trail
        self._monitor, self._messages = monitor, messages
        self._scoreboard = Scoreboard(state)
        self._running_scores = RunningScores(state.engine, state.collector, messages.warn_once)
        self._run_watch = RunWatch(state.engine, state.collector, messages.warn_once)

    def add(self, outputs: Sequence[StepsOrEvent]) -> None:
        trials_changed = False
        for output in outputs:
            self._monitor.marks.follow(output)
            if isinstance(output, Steps):
                self._monitor.add_guarded(output.bad)
                self._running_scores.add(output)
                self._run_watch.add(output)
            else:
                trials_changed |= output.kind in ("trial_end", "unseen")
        if trials_changed:
            self._scoreboard.trials_changed(self._running_scores.hit_chance)

    def update(self, *, has_operator: bool) -> None:
        """The running figures are worked out only where somebody is there to read them."""
        self._messages.flag_channels(self._monitor.new_faults())
        self._run_watch.update()
        if has_operator:
            self._running_scores.update()

    def close(self) -> None:
        self._run_watch.close()
        self._running_scores.close()
        self._scoreboard.close()

    def snapshot(self, stalls: Stalls, screen: ScreenWatch, fitter: Fitter) -> Snapshot:
        engine, progress, trail = self._engine, self._engine.progress, self._trail
        track, scripted = trail.track(progress, held=bool(stalls.source))
        left = progress.steps_left
        previews = self._running_scores.previews
        return Snapshot(
            phase=progress.phase,
            phase_index=progress.index,
            state=progress.state,
            hold=progress.hold,
            countdown=screen.countdown,
            seconds_left=None if left is None else left / STEP_RATE,
            seconds=engine.sample / engine.info.sfreq,
            track=track,
            scripted=scripted,
            arrival=trail.arrival,
            outcome=trail.outcome,
            hits=self._scoreboard.hits,
            scored=self._scoreboard.scored,
            verdicts=self._run_watch.verdicts,
            last_run=self._scoreboard.last_run,
            gains=engine.gains,
            hit_chance=self._running_scores.hit_chance,
            previews=previews,
            levelled_off=progress.phase.is_calibration and has_levelled_off(previews),
            fitting=fitter.busy,
            calibration=engine.decoder.calibration if engine.decoder else None,
            decoder_is_loaded=self._is_loaded(),
            recheck_is_due=self._recheck.is_due,
            recheck=self._recheck.result,
            dropped=fitter.dropped,
            quality={} if stalls.source else self._monitor.quality,
            samples_lost=stalls.samples_lost,
            alert=stalls.alert,
            messages=self._messages.so_far,
        )

    def _is_loaded(self) -> bool:
        """A refit between runs keeps the result of the decoder before it."""
        if self._loaded[0] is not self._engine.decoder:
            reasons = [each.details["reason"] for each in self._markers if each.kind == "decoder"]
            sources = [reason for reason in reasons if reason != "adapted"]
            self._loaded = (self._engine.decoder, sources[-1:] == ["loaded"])
        return self._loaded[1]
