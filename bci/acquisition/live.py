"""A feed of sources that run at their own pace, each on its own thread."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial

from bci.acquisition.feed import (
    Ended,
    ExtraSamples,
    Impedances,
    Irregularity,
    Item,
    Notice,
    Samples,
    Stalled,
)
from bci.acquisition.reader import Reader
from bci.acquisition.ring import RingBuffer
from bci.acquisition.source import Source
from bci.arrays import Floats
from bci.settings import Settings
from bci.settings.source import ChannelSettings


class LiveFeed:
    """Trouble with an extra stream is a notice: it never holds up the EEG."""

    realtime = True

    def __init__(self, source: Source, settings: Settings, extras: Sequence[Source] = ()) -> None:
        stall_seconds = settings.source.stall_seconds
        with ExitStack() as opened:
            # The main source comes last, so that its data does not pile up meanwhile.
            others = []
            for extra in extras:
                others.append(Reader(extra, ChannelSettings(), stall_seconds))
                opened.callback(others[-1].stop)
            main = Reader(source, settings.channels, stall_seconds)
            opened.callback(main.stop)
            self._readers = opened.pop_all()
        self.info = main.info
        self._source = source
        self.extras = tuple(reader.info for reader in others)
        self._ring = RingBuffer(round(settings.source.buffer_seconds * self.info.sfreq))
        self._ring.put(map(Notice, main.layout_notices))
        main.start(self._ring.put)
        for stream, reader in enumerate(others):
            reader.start(partial(self._put_extra, stream))

    def show(self, screen: Floats, activity: str) -> None:
        self._source.show(screen, activity)

    def take(self, timeout: float) -> list[Item]:
        return self._ring.take(timeout)

    def close(self) -> None:
        self._readers.close()

    def _put_extra(self, stream: int, items: Sequence[Item]) -> None:
        self._ring.put(self._as_extra(stream, item) for item in items)

    def _as_extra(self, stream: int, item: Item) -> Item:
        name = self.extras[stream].name
        match item:
            case Samples(data, times):
                return ExtraSamples(stream, data, times)
            case Irregularity(kind, samples, estimated):
                count = f"About {samples}" if estimated else samples
                return Notice(f'{count} samples of the extra stream "{name}" were {kind}.')
            case Impedances(kilohms):
                return Impedances({f"{name} {each}": value for each, value in kilohms.items()})
            case Stalled(message):
                return Notice(f"{message} The EEG goes on without it.")
            case Ended(error):
                return Notice(f'The extra stream "{name}" has ended. {error or ""}'.strip())
        return item
