"""A feed of a source that makes each block when asked: a model, or a file at full speed."""

import time

import numpy as np

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import Ended, Item, Notice, Samples, SourceMarker, StreamInfo
from bci.acquisition.source import Source, SourceFinished
from bci.arrays import Floats
from bci.clock import now
from bci.settings import Settings
from bci.settings.source import ChannelSettings

_MOST_LATE_SECONDS = 0.5


class OnDemandFeed:
    """Reads one block at each `take`, on the caller's thread, so nothing is ever lost."""

    extras: tuple[StreamInfo, ...] = ()

    def __init__(self, source: Source, settings: Settings) -> None:
        self._source = source
        self.realtime = settings.source.speed != "full"
        try:
            opened = source.open()
            # A real cap's settings can stay in the file while a model stands in for it.
            channels = ChannelSettings() if source.is_model else settings.channels
            self._layout = ChannelLayout(opened, channels)
        except BaseException:
            source.close()
            raise
        self.info = self._layout.info
        self._start: float | None = None
        self._due = 0.0
        self._samples = 0
        self._is_over = False

    def show(self, screen: Floats, activity: str) -> None:
        self._source.show(screen, activity)

    def take(self, timeout: float) -> list[Item]:
        if self._is_over:
            return []
        items: list[Item] = []
        if self._start is None:
            self._start = self._due = now()
            items += map(Notice, self._layout.notices)
        try:
            block = self._source.read(timeout)
        except SourceFinished:
            self._is_over = True
            return [*items, Ended()]
        if block is None:
            return items
        count, sfreq = len(block.data), self.info.sfreq
        if self.realtime:
            self._wait(count / sfreq / self._source.pace)
        first, self._samples = self._samples, self._samples + count
        times = self._start + np.arange(first, self._samples) / sfreq
        return [
            *items,
            *map(Notice, block.notices),
            Samples(self._layout.apply(block.data), times, now()),
            *(
                SourceMarker(self._start + (first + row) / sfreq, text)
                for row, text in block.markers
            ),
        ]

    def close(self) -> None:
        self._is_over = True
        self._source.close()

    def _wait(self, seconds: float) -> None:
        # After a stall of this machine, go on from now and do not race to catch up.
        self._due = max(self._due + seconds, now() - _MOST_LATE_SECONDS)
        time.sleep(max(self._due - now(), 0))
