"""From the `source.spec` setting, or a source object, to a running feed."""

from bci.acquisition.feed import Feed
from bci.acquisition.live import LiveFeed
from bci.acquisition.on_demand import OnDemandFeed
from bci.acquisition.source import Source
from bci.acquisition.sources.lsl import ExtraLslSource
from bci.errors import InputError
from bci.plugins import load_plugin
from bci.settings import Settings


def open_feed(
    settings: Settings, *, full_speed: bool, source: Source | None = None, part: int = 1
) -> Feed:
    """`full_speed` matters only to a file or a model. `source` takes the place of `source.spec`."""
    pace = settings.source.model_copy(update={"speed": "full" if full_speed else "real"})
    settings = settings.model_copy(update={"source": pace})
    if source is None:
        source = source_named(settings)
    if not isinstance(source, Source):
        raise InputError(
            f"A source is a text such as lsl:NAME, or a bci.Source, but this is {source!r}."
        )
    source.part = part
    if source.on_demand:
        return OnDemandFeed(source, settings)
    extras = [ExtraLslSource(name, settings.source) for name in settings.source.extra_streams]
    return LiveFeed(source, settings, extras)


def source_named(settings: Settings) -> Source:
    """The one that `source.spec` stands for, not yet opened."""
    prefix, target = settings.source.parts
    source: Source = load_plugin("source", prefix)(target, settings)
    return source
