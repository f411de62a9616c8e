"""The decoding methods, by the name of their preset."""

from collections.abc import Mapping

from bci.decoding.method import DecoderMethod
from bci.plugins import PluginError, load_plugin, working_plugins
from bci.settings.decoder import DecoderSettings


def method_class(preset: str, package: Mapping[str, str] | None = None) -> type[DecoderMethod]:
    """`package` is where a file says that it comes from."""
    found: type[DecoderMethod] = load_plugin("decoder", preset, package)
    if not _is_method(found, preset):
        raise PluginError(
            f'The decoder "{preset}" is {found!r}. Its entry point must name a subclass of '
            f'bci.DecoderMethod whose `name` is "{preset.lower()}".'
        )
    return found


def method_classes() -> dict[str, type[DecoderMethod]]:
    """All that are installed and work."""
    found = working_plugins("decoder")
    return {name: each for name, each in found.items() if _is_method(each, name)}


def method_for(settings: DecoderSettings) -> DecoderMethod:
    return method_class(settings.preset, settings.package).from_settings(settings)


def _is_method(found: object, preset: str) -> bool:
    is_subclass = isinstance(found, type) and issubclass(found, DecoderMethod)
    return is_subclass and getattr(found, "name", None) == preset.lower()
