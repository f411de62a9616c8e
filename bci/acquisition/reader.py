"""The acquisition thread: reads one source, stamps its samples, and reconnects."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import Ended, Item, Notice, Stalled, StreamInfo
from bci.acquisition.source import Block, Source, SourceFinished, SourceLost
from bci.acquisition.timeline import Timeline
from bci.clock import now
from bci.errors import BciError, listing
from bci.settings.source import ChannelSettings

_READ_SECONDS = 0.05
_START_SECONDS = 1.0
"""An amplifier may take this much longer over its first block."""
_RETRY_SECONDS = 0.25
_DRAIN_SECONDS = 1.0
_CLOSE_SECONDS = 10.0


class Reader:
    """Opens `source` at once. After `start`, everything that happens goes to `deliver`."""

    def __init__(self, source: Source, channels: ChannelSettings, stall_seconds: float) -> None:
        self._source = source
        self._stall_seconds = stall_seconds
        try:
            self._opened = source.open()
            self._layout = ChannelLayout(self._opened, channels)
        except BaseException:
            source.close()
            raise
        self.info = self._layout.info
        self.layout_notices = self._layout.notices
        self._timeline = Timeline(self.info.sfreq, source.counter_modulus)
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._deliver: Callable[[Sequence[Item]], None]
        self._complaint = ""

    def start(self, deliver: Callable[[Sequence[Item]], None]) -> None:
        self._deliver = deliver
        self._thread = threading.Thread(target=self._run, name="acquisition", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Deliver what has arrived, and close the source."""
        self._stopping.set()
        if self._thread:
            self._thread.join(_CLOSE_SECONDS)
        else:
            self._source.close()

    def _run(self) -> None:
        try:
            try:
                self._acquire()
            finally:
                self._source.close()
        except SourceFinished:
            self._deliver([Ended()])
        except BciError as error:
            self._deliver([Ended(error)])
        except Exception as error:
            failure = BciError(
                f'Reading "{self.info.name}" failed: {type(error).__name__}: {error}.'
            )
            failure.__cause__ = error
            self._deliver([Ended(failure)])

    def _acquire(self) -> None:
        while True:
            try:
                self._read_until_stopped()
                return
            except SourceLost as loss:
                if not self._reconnect(str(loss)):
                    return

    def _read_until_stopped(self) -> None:
        silence = f'No data is coming from "{self.info.name}". Check that it is on and acquiring.'
        heard = now() + _START_SECONDS
        while not self._stopping.is_set():
            asked = now()
            block = self._source.read(_READ_SECONDS)
            if block is not None and self._pass_on(block):
                heard = now()
                self._complaint = ""
            # Counted to the start of the read: a pause of this program is not the source's.
            elif asked - heard > self._source.patience:
                raise SourceLost(silence)
            elif asked - heard > self._stall_seconds:
                self._complain(silence)
        deadline = now() + _DRAIN_SECONDS
        while now() < deadline and (block := self._source.read(0)) is not None:
            self._pass_on(block)

    def _pass_on(self, block: Block) -> bool:
        """Whether the block held samples."""
        arrival = now()
        items = self._timeline.place(replace(block, data=self._layout.apply(block.data)), arrival)
        self._deliver(
            [*map(Notice, block.notices), *self._layout.impedances(block.kilohms), *items]
        )
        return len(block.data) > 0

    def _reconnect(self, cause: str) -> bool:
        """Try until the same layout is back (true), or until stopped."""
        self._source.close()
        if self._stopping.is_set():
            return False
        self._complain(cause)
        while not self._stopping.wait(_RETRY_SECONDS):
            try:
                change = _change(self._opened, self._source.open())
            except BciError:
                pass  # still away, which the operator knows
            else:
                if not change:
                    self._timeline.reconnected()
                    return True
                self._complain(
                    f'"{self.info.name}" is back, but {change}. Restore its set-up to go on.'
                )
            self._source.close()
        return False

    def _complain(self, message: str) -> None:
        """A stall is told once. What is learnt of it later is a notice."""
        if message != self._complaint:
            self._deliver([Notice(message) if self._complaint else Stalled(message)])
            self._complaint = message


def _change(old: StreamInfo, new: StreamInfo) -> str:
    if new.sfreq != old.sfreq:
        return f"at {new.sfreq:g} Hz instead of {old.sfreq:g} Hz"
    if len(new.channels) != len(old.channels):
        return f"with {len(new.channels)} channels instead of {len(old.channels)}"
    pairs = zip(old.channels, new.channels, strict=True)
    changed = [f"{after or 'no label'} for {before}" for before, after in pairs if before != after]
    return f"with {listing(changed, most=4)}" if changed else ""
