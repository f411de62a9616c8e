"""A run in progress: carries data from the feed through the engine to the recorder."""

import io
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from bci.acquisition import feed as items
from bci.acquisition.feed import Feed, Item
from bci.acquisition.on_demand import OnDemandFeed
from bci.awake import staying_awake
from bci.calibration.recheck import Choice
from bci.engine.commands import Command, Gap, Hold, Pause, SetDecoder, SetGains, Skip, Start
from bci.engine.events import Event, Steps, StepsOrEvent
from bci.errors import BciError
from bci.live.dashboard import Dashboard
from bci.live.drivers import Driver
from bci.live.fitting import Failure, Fitter
from bci.live.messages import Messages
from bci.live.outputs.queues import NamedOutput, OutputQueues
from bci.live.recheck_watch import RecheckWatch
from bci.live.screen_watch import ScreenWatch
from bci.live.signal_monitor import SignalMonitor
from bci.live.snapshot import Message, Snapshot
from bci.live.stalls import Stalls
from bci.live.state import RunState
from bci.live.trace_marks import Mark
from bci.recording.folder import provenance
from bci.recording.journal import Journal
from bci.recording.recorder import Recorder
from bci.recording.streams import headers_for

_WAIT_SECONDS = 0.05
_GAP_SECONDS = 0.1
"""A longer loss restarts the filters and voids the trial. A shorter one is only recorded."""


class Session:
    """`run` blocks until the run is over. The other public members are safe on any thread."""

    def __init__(
        self,
        state: RunState,
        feed: Feed,
        file: io.FileIO,
        driver: Driver,
        *,
        headless: bool,
        outputs: Sequence[NamedOutput] = (),
    ) -> None:
        self._state, self._engine = state, state.engine
        self._feed, self._driver, self._headless = feed, driver, headless
        self.folder, self.settings, self.info = state.folder, state.engine.settings, feed.info
        self.is_rehearsal = self.settings.rehearsal.is_in_force(feed.info.origin)
        self.plan = state.engine.progress.plan
        self.output_names = [each.name for each in outputs]
        self.monitor = SignalMonitor(feed.info)
        self.screen = ScreenWatch(state.engine, can_lag=not isinstance(feed, OnDemandFeed))
        self.on_message: Callable[[Message], None] = lambda message: None
        self.on_ending: Callable[[], None] = lambda: None
        self._recorder = Recorder(file, headers_for(feed.info, feed.extras))
        self._outputs = OutputQueues(outputs)
        self._journal = Journal(self._engine, self._recorder, self._outputs)
        self._has_operator = feed.realtime and not headless
        self._fitter = Fitter(state, in_a_process=self._has_operator and driver.fits)
        self._cleanup = ExitStack()
        self._requests: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._messages = Messages(self._engine, self._journal, lambda each: self.on_message(each))
        self._messages.so_far = state.past.messages
        self._stalls = Stalls(self._messages, state.past.samples_lost)
        is_unattended = headless or self.settings.auto_advance
        self._recheck = RecheckWatch(
            state, self._messages, self._journal, follows_advice=is_unattended
        )
        self._dashboard = Dashboard(state, self.monitor, self._messages, self._recheck)
        self.snapshot = self._take_snapshot()
        self.log("started", **provenance())

    def send(self, command: Command) -> None:
        self._requests.put(partial(self._apply, command))

    def load_decoder(self, path: Path) -> None:
        self._requests.put(partial(self._fitter.load, path))

    def refit(self, without: Sequence[str]) -> None:
        """Fit the stored calibration again, leaving these channels out."""
        self.log("excluded", channels=list(without))
        self._requests.put(partial(self._fitter.refit, tuple(without)))

    def choose_after_recheck(self, choice: Choice) -> None:
        self._recheck.choose(choice)

    def log(self, kind: str, **details: Any) -> None:
        """Record something that does not affect the engine."""
        self._requests.put(partial(self._journal.log, kind, **details))

    def warn(self, text: str) -> None:
        self._requests.put(partial(self._messages.warn, text))

    def stop(self) -> None:
        self._stopping.set()

    def close_at_the_end(self, resources: ExitStack) -> None:
        """They are let go of once the recording is complete."""
        self._cleanup.push(resources)

    def run(self) -> None:
        """Whatever ends it, the feed is closed and the recording complete afterwards."""
        with self._cleanup as cleanup:
            # Idle BLAS threads spin, and would take the core that the windows need.
            cleanup.enter_context(threadpool_limits(1))
            if self._feed.realtime:
                is_watched = self.info.origin == "live" and not self._headless
                cleanup.enter_context(staying_awake(self.warn if is_watched else None))
            cleanup.callback(self._dashboard.close)
            cleanup.callback(self._fitter.close)
            cleanup.callback(self._recheck.close)
            cleanup.callback(self._recorder.close)
            cleanup.callback(self._close_outputs)
            cleanup.callback(self._wind_down)
            if self._driver.fits:
                self._fitter.catch_up()
            self._serve_requests()
            while not (self._stopping.is_set() or self._driver.is_over(self._engine)):
                self._turn()

    def _turn(self) -> None:
        for item in self._feed.take(_WAIT_SECONDS):
            self._receive(item)
        self._serve_requests()
        self._take_decoders(block=not self._feed.realtime)
        self._watch_stalls()
        if not self._stalls.alert:
            checking = () if self.is_rehearsal else self._recheck.due(block=not self._feed.realtime)
            for command in chain(checking, self._driver.due(self._engine)):
                self._apply(command)
        self._watch_screen()
        self._journal.commit()
        self.snapshot = self._take_snapshot()
        # The rest comes after the snapshot, so that it never delays the cursor.
        self._outputs.send()
        self._report_outputs()
        self._dashboard.update(has_operator=self._has_operator)
        if not self._feed.realtime:
            self._recorder.keep_up()

    def _wind_down(self) -> None:
        try:
            self.on_ending()
            self._feed.close()
            for item in self._feed.take(0):
                if not isinstance(item, items.Ended | items.Stalled):
                    self._receive(item)
            self._serve_requests()
            self._watch_screen()
            if not self._engine.progress.phase.is_done:
                self._apply(Pause())
        finally:
            self._journal.commit()
            self.snapshot = self._take_snapshot()

    def _report_outputs(self) -> None:
        for problem in self._outputs.problems(realtime=self._feed.realtime):
            self._messages.warn(problem)

    def _close_outputs(self) -> None:
        self._outputs.close()
        self._report_outputs()
        self._journal.commit()

    def _receive(self, item: Item) -> None:
        match item:
            case items.Samples() if len(item.times):
                self._process(item)
            case items.ExtraSamples():
                self._journal.extra_samples(item)
            case items.SourceMarker():
                self._journal.log("source_event", item.time, text=item.text)
                self.monitor.marks.add(Mark(self.monitor.count, item.text))
            case items.Impedances():
                self._journal.log("impedances", kilohms=item.kilohms)
                self.monitor.impedances = {**self.monitor.impedances, **item.kilohms}
            case items.Irregularity():
                self._count(item)
            case items.Notice():
                self._messages.warn(item.message)
            case items.Stalled() if not self._stalls.source:
                self._stalls.source_stalled(item.message)
                self._apply(Gap(cause="stall"))
            case items.Ended():
                self._end(item.error)

    def _process(self, samples: items.Samples) -> None:
        self._stalls.source_works()
        self.screen.samples_arrived(samples.times)
        self._watch_screen()
        # The engine must see exactly what the recording will hold, or replay would differ.
        data = samples.data.astype(self.info.precision).astype("float64")
        self._journal.samples(samples)
        self._state.trail.samples_arrived(float(samples.times[-1]), samples.arrival)
        self._distribute(self._engine.process(data))
        self.monitor.add(data)

    def _apply(self, command: Command) -> None:
        if isinstance(command, Start) and not self.is_rehearsal:
            for hold in self.screen.before_start():
                self._apply(hold)
        outputs = self._engine.apply(command)
        self._state.markers.append(self._journal.command(command))
        self._distribute(outputs)
        if isinstance(command, SetDecoder) and not self.is_rehearsal:
            self._decoder_changed(command)

    def _watch_screen(self) -> None:
        """A rehearsal has no subject, and takes its holds from the recording."""
        progress = self._engine.progress
        for command in () if self.is_rehearsal else self.screen.due():
            was_under_way = progress.state == "running" and progress.elapsed
            self._apply(command)
            if isinstance(command, Hold) and was_under_way and progress.state == "held":
                self._messages.report_hold(command)

    def _distribute(self, outputs: Sequence[StepsOrEvent]) -> None:
        self._state.absorb(outputs)
        for output in outputs:
            self._journal.output(output)
            if isinstance(output, Steps):
                self._state.trail.add_steps(self._journal.times_of(output), output.screen)
                self._feed.show(output.screen, output.activity)
        self._dashboard.add(outputs)
        events = {event.kind: event for event in outputs if isinstance(event, Event)}
        if "phase" in events:
            self._phase_changed()
        if "refused" in events:
            self._messages.warn(events["refused"].details["reason"])

    def _phase_changed(self) -> None:
        progress = self._engine.progress
        if progress.state == "running":
            self._messages.inform(f"{progress.phase.title}.")
        if self._driver.fits:
            self._fitter.phase_changed()

    def _serve_requests(self) -> None:
        while not self._requests.empty():
            self._requests.get()()

    def _take_decoders(self, *, block: bool) -> None:
        for result in self._fitter.finished(block=block):
            if isinstance(result, str):
                self._messages.warn_once(result)
            elif isinstance(result, Failure):
                if self._headless and result.reason != "adapted":
                    raise result.error
                self._messages.warn(str(result.error))
            else:
                self._apply(result)

    def _decoder_changed(self, command: SetDecoder) -> None:
        self._messages.report_decoder(command, self._fitter.dropped)
        if self.settings.gains.auto and command.reason in ("calibrated", "refitted"):
            assert self._engine.decoder is not None
            if gains := self._engine.decoder.calibration.get("suggested_gains"):
                self._apply(SetGains(x=gains[0], y=gains[-1]))
            else:
                self._messages.warn_once("This fit suggests no gains, so they stay as they are.")

    def _count(self, item: items.Irregularity) -> None:
        self._journal.log(
            "irregularity", what=item.kind, samples=item.samples, estimated=item.estimated
        )
        if item.kind in ("dropped", "overrun"):
            is_gap = item.samples >= _GAP_SECONDS * self.info.sfreq
            self._stalls.count_loss(item, is_gap=is_gap)
            if is_gap:
                self._apply(Gap(cause=item.kind))

    def _watch_stalls(self) -> None:
        progress, had_disk_trouble = self._engine.progress, self._stalls.disk
        self._stalls.disk_says(self._recorder.trouble, self._recorder.failed_syncs)
        if self._stalls.disk and progress.asked == "running" and progress.phase.steps:
            self._apply(Pause())
        if not self._headless:
            return
        if had_disk_trouble and not self._stalls.disk and progress.state == "paused":
            self._apply(Start())
        if self._stalls.seconds > (limit := self.settings.source.give_up_seconds):
            raise BciError(
                f"{self._stalls.alert} Gave up after {limit:g} s (source.give_up_seconds). "
                f'Continue with: bci resume "{self.folder}"'
            )

    def _end(self, error: BciError | None) -> None:
        if error is not None:
            raise error
        self.stop()
        phase = self._engine.progress.phase
        if not phase.is_done:
            self._messages.warn(f'The file ended early, during "{phase.title}".')
        if phase.is_calibration:
            self._apply(Skip())
        self._take_decoders(block=True)

    def _take_snapshot(self) -> Snapshot:
        return self._dashboard.snapshot(self._stalls, self.screen, self._fitter)
