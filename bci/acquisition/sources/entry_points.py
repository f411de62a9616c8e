"""What each prefix of `--source` stands for. Each imports its own, since some load MNE."""

from bci.acquisition.source import Source
from bci.errors import InputError
from bci.settings import Settings


def lsl(name: str, settings: Settings) -> Source:
    from bci.acquisition.sources.lsl import LslSource

    return LslSource(name, settings.source, settings.channels)


def neuroscan(address: str, settings: Settings) -> Source:
    from bci.acquisition.sources.neuroscan import NeuroscanSource

    return NeuroscanSource(address, settings.source)


def curry(address: str, settings: Settings) -> Source:
    from bci.acquisition.sources.curry import CurrySource

    return CurrySource(address, settings.source)


def brainflow(board: str, settings: Settings) -> Source:
    from bci.acquisition.sources.boards import BoardSource

    return BoardSource(board, settings.source)


def synthetic(target: str, settings: Settings) -> Source:
    if target:
        raise InputError(f'There is no source "{settings.source.spec}". Did you mean synthetic?')
    return brainflow("synthetic", settings)


def file(path: str, settings: Settings) -> Source:
    from bci.acquisition.sources.file import FileSamples, FileSource, FullSpeedSource

    samples = FileSamples(_given(path, settings), settings.source.unit, settings.source.stream)
    return FullSpeedSource(samples) if settings.source.speed == "full" else FileSource(samples)


def playback(path: str, settings: Settings) -> Source:
    from bci.acquisition.sources.file import FileSamples
    from bci.acquisition.sources.playback import PlaybackSource

    return PlaybackSource(
        FileSamples(_given(path, settings), settings.source.unit, settings.source.stream)
    )


def _given(path: str, settings: Settings) -> str:
    if not path:
        raise InputError(f"This source needs a file. Give {settings.source.parts[0]}:PATH.")
    return path
