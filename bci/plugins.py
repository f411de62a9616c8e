"""Finding decoders, tasks, sources and outputs by name. Ours are found as any package's are."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal, get_args

from bci.errors import InputError, listing

Kind = Literal["decoder", "task", "source", "output"]
"""Each has the entry-point group `bci.<kind>s`."""

KINDS: tuple[Kind, ...] = get_args(Kind)
OUR_PACKAGE = "bci"


class PluginError(InputError):
    """A plug-in is not installed, or does not load."""


def plugin_names(kind: Kind) -> list[str]:
    """Of all that are installed, whether or not they load. Nothing is imported."""
    return list(_entry_points(kind))


def load_plugin(kind: Kind, name: str, package: Mapping[str, str] | None = None) -> Any:
    """What the entry point names. `package` is what `package_of` gave when a file was written."""
    entry = _entry_points(kind).get(name.lower())
    if entry is None:
        raise PluginError(_missing(kind, name, package))
    try:
        return entry.load()
    except (Exception, SystemExit) as error:
        found = package_of(kind, name)
        raise PluginError(
            f'The {kind} "{name}" of the package {found["package"]} {found["version"]} does not '
            f"load: {type(error).__name__}: {error}. Reinstall that package, or remove it."
        ) from error


def working_plugins(kind: Kind) -> dict[str, Any]:
    """Those that load, by name."""
    found = {}
    for name in plugin_names(kind):
        with suppress(PluginError):
            found[name] = load_plugin(kind, name)
    return found


def plugin_failures() -> list[str]:
    """What is wrong with other packages' plug-ins: each one that does not load, or is hidden."""
    failures = []
    for kind in KINDS:
        for entry in filter(_is_foreign, entry_points(group=f"bci.{kind}s")):
            try:
                if _entry_points(kind)[entry.name.lower()].value != entry.value:
                    holder = package_of(kind, entry.name)["package"]
                    raise PluginError(
                        f'The {kind} "{entry.name}" ({entry.value}) is not used, since the package '
                        f"{holder} has one of that name. Give it another name."
                    )
                load_plugin(kind, entry.name)
            except PluginError as error:
                failures.append(str(error))
    return failures


def package_of(kind: Kind, name: str) -> dict[str, str]:
    """The `package` and `version` that provide an installed plug-in. A file keeps these."""
    entry = _entry_points(kind).get(name.lower())
    if entry is None:
        raise PluginError(_missing(kind, name, None))
    dist = entry.dist
    return {"package": dist.name if dist else "unknown", "version": dist.version if dist else ""}


@cache
def _entry_points(kind: Kind) -> dict[str, EntryPoint]:
    """Ours come first and keep their names, so no package can change what a recording means."""
    entries: dict[str, EntryPoint] = {}
    for entry in sorted(entry_points(group=f"bci.{kind}s"), key=_is_foreign):
        entries.setdefault(entry.name.lower(), entry)
    return entries


def _is_foreign(entry: EntryPoint) -> bool:
    return entry.dist is None or entry.dist.name != OUR_PACKAGE


def _missing(kind: Kind, name: str, package: Mapping[str, str] | None) -> str:
    if package:
        return (
            f'The {kind} "{name}" is not installed. It comes from the package '
            f"{package['package']} {package['version']}: install that."
        )
    if all(map(_is_foreign, _entry_points(kind).values())):
        return f"bci is not fully installed, so it finds no {kind}s. Install it again with pip."
    return (
        f'There is no {kind} "{name}". There are {listing(plugin_names(kind))}. '
        "Choose one of them, or install the package that has it."
    )
