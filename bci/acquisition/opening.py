"""From the `source.spec` setting to a running feed."""

from bci.acquisition.feed import Feed
from bci.acquisition.live import LiveFeed
from bci.acquisition.source import Source
from bci.acquisition.sources.boards import BoardSource
from bci.acquisition.sources.curry import CurrySource
from bci.acquisition.sources.lsl import ExtraLslSource, LslSource
from bci.acquisition.sources.neuroscan import NeuroscanSource
from bci.errors import InputError
from bci.settings import Settings


def open_feed(settings: Settings, *, full_speed: bool) -> Feed:
    """Open any source but the simulated subject. `full_speed` matters only to a file."""
    kind, target = settings.source.parts
    if kind in ("file", "playback") and target:
        # These load MNE, which takes a second.
        from bci.acquisition.sources.file import FileSamples, FileSource, FullSpeedFeed
        from bci.acquisition.sources.playback import PlaybackSource

        samples = FileSamples(target, settings.source.unit)
        if kind == "playback":
            return source_feed(PlaybackSource(samples), settings)
        if full_speed:
            return FullSpeedFeed(samples, settings)
        return source_feed(FileSource(samples), settings)
    return source_feed(_device(kind, target, settings), settings)


def source_feed(source: Source, settings: Settings) -> Feed:
    """Open `source` and any extra LSL streams, and read each on a thread of its own."""
    extras = [ExtraLslSource(name, settings.source) for name in settings.source.extra_streams]
    return LiveFeed(source, settings, extras)


def _device(kind: str, target: str, settings: Settings) -> Source:
    if kind == "lsl":
        return LslSource(target, settings.source, settings.channels)
    if kind == "neuroscan":
        return NeuroscanSource(target, settings.source)
    if kind == "curry":
        return CurrySource(target, settings.source)
    if kind == "synthetic" and not target:
        return BoardSource("synthetic", settings.source.brainflow)
    if kind == "brainflow":
        return BoardSource(target, settings.source.brainflow)
    raise InputError(
        f'There is no source "{settings.source.spec}". Choose simulated, synthetic, '
        "brainflow:BOARD, lsl:NAME, neuroscan:HOST[:PORT], curry:HOST[:PORT], file:PATH "
        "or playback:PATH."
    )
