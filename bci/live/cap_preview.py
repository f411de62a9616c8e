"""A source that is only looked at: for setting a cap up before anything is recorded."""

import threading

from bci.acquisition import feed as items
from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.opening import open_feed, source_named
from bci.live.signal_monitor import SignalMonitor
from bci.live.trace_marks import Mark
from bci.settings import Settings
from bci.settings.source import ChannelSettings

_WAIT_SECONDS = 0.05


class CapPreview:
    """Reads on a thread of its own until `close`. Its members are safe on any thread."""

    def __init__(self, settings: Settings) -> None:
        source_settings = settings.source.model_copy(update={"extra_streams": (), "speed": "real"})
        as_sent = {"channels": ChannelSettings(), "source": source_settings}
        settings = settings.model_copy(update=as_sent)
        source = source_named(settings)
        self._feed = open_feed(settings, full_speed=False, source=source)
        self.is_model = source.is_model
        """Its cap is made up, and a visit would ignore new names for it."""
        self.sent = self._feed.info
        """The channels as the source describes them."""
        self.alert: str | None = None
        """Why no data is coming."""
        self._as_sent = SignalMonitor(self.sent)
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self.use(ChannelSettings())
        self._thread = threading.Thread(target=self._read, name="preview", daemon=True)
        self._thread.start()

    def use(self, channels: ChannelSettings) -> None:
        """`info` and `monitor` are replaced, and the new monitor has the last seconds already."""
        layout = ChannelLayout(self.sent, ChannelSettings() if self.is_model else channels)
        monitor = SignalMonitor(layout.info)
        with self._lock:
            monitor.add(layout.apply(self._as_sent.since(0)[0]))
            self._layout, self.info, self.monitor = layout, layout.info, monitor
            self._name_impedances()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _name_impedances(self) -> None:
        measured, names = (
            self._as_sent.impedances,
            zip(self.sent.channels, self.info.channels, strict=False),
        )
        self.monitor.impedances = {name: measured[sent] for sent, name in names if sent in measured}

    def _read(self) -> None:
        try:
            while not self._closing.is_set():
                for item in self._feed.take(_WAIT_SECONDS):
                    with self._lock:
                        self._receive(item)
        except Exception as error:
            self.alert = f"The source has failed: {error}"
        finally:
            self._feed.close()

    def _receive(self, item: items.Item) -> None:
        match item:
            case items.Samples():
                self.alert = None
                self._as_sent.add(item.data)
                self.monitor.add(self._layout.apply(item.data))
                self.monitor.new_faults()
            case items.SourceMarker():
                self.monitor.marks.add(Mark(self.monitor.count, item.text))
            case items.Impedances():
                self._as_sent.impedances = {**self._as_sent.impedances, **item.kilohms}
                self._name_impedances()
            case items.Stalled():
                self.alert = item.message
            case items.Ended():
                self.alert = str(item.error or "The file has ended.")
                self._closing.set()
