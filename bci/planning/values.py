"""Settings under their dotted keys, as the console's fields hold them."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bci.settings import Settings
from bci.settings.loading import load_settings
from bci.settings.overrides import as_overrides
from bci.settings.tables import TomlTable, merged, read_table, setting_fields

Values = Mapping[str, Any]
"""A setting that is left out has its default."""

FILLED_BY_BCI = ("format_version", "decoder.package", "protocol.packages", "rehearsal.map")
_OF_ONE_PRESET = ("decoder.sensors", "decoder.options")


def settings_from(values: Values) -> Settings:
    return load_settings(None, as_overrides(values))


def values_of(settings: Settings) -> dict[str, Any]:
    """Those that differ from what their preset gives anyway, without the seed."""
    preset = {"decoder.preset": settings.decoder.preset}
    usual = all_values(settings_from({**preset, "decoder.package": settings.decoder.package}))
    own = {key: value for key, value in all_values(settings).items() if value != usual[key]}
    return {**without(own, "seed"), **preset}


def all_values(settings: Settings) -> dict[str, Any]:
    return dict(_dotted(settings.model_dump(mode="json")))


def values_in(file: Path) -> dict[str, Any]:
    """Only what a settings file names. Raises `InputError` if any of it is wrong."""
    checked = all_values(load_settings(file))
    return {key: checked[key] for key, _ in _dotted(read_table(file, Settings))}


def as_table(values: Values) -> TomlTable:
    def nested(key: str, value: Any) -> TomlTable:
        first, _, rest = key.partition(".")
        return {first: nested(rest, value) if rest else value}

    return merged(*(nested(key, value) for key, value in values.items()))


def changed(values: Values, changes: Values) -> dict[str, Any]:
    """Another preset does not inherit the sensors and options of the one before."""
    preset = values.get("decoder.preset", Settings().decoder.preset)
    is_other = changes.get("decoder.preset", preset) != preset
    return {**(without(values, *_OF_ONE_PRESET) if is_other else values), **changes}


def without(values: Values, *keys: str) -> dict[str, Any]:
    """A group's name stands for all its keys."""
    return {key: value for key, value in values.items() if not _is_among(key, keys)}


def only(values: Values, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in values.items() if _is_among(key, keys)}


def _is_among(key: str, keys: tuple[str, ...]) -> bool:
    return any(key == each or key.startswith(f"{each}.") for each in keys)


def _dotted(table: TomlTable) -> Iterator[tuple[str, Any]]:
    for key, _ in setting_fields(Settings):
        value: Any = table
        for part in key.split("."):
            value = value.get(part) if isinstance(value, dict) else None
        if value is not None and key not in FILLED_BY_BCI:
            yield key, value
