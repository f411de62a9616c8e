"""Building a visit's settings from a preset, a file and overrides, and writing them."""

import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import tomli_w

from bci.errors import InputError, listing
from bci.settings import FORMAT_VERSION, Settings
from bci.settings.decoder import Preset
from bci.settings.tables import (
    TomlTable,
    config_folder,
    merged,
    parse_override,
    read_table,
    validated,
)


def shipped_setups() -> list[str]:
    """Names that stand for a settings file of ours."""
    return sorted(path.stem for path in config_folder().glob("*.toml"))


def load_settings(config: str | Path | None = None, overrides: Sequence[str] = ()) -> Settings:
    """The decoder's preset, then `config` (a file or a shipped name), then `KEY=VALUE` texts."""
    table = _read_config(config) if config else {}
    table = merged(table, *(parse_override(text, Settings) for text in overrides))
    return validated(merged({"seed": secrets.randbits(31)}, _preset_for(table), table), Settings)


def overridden(settings: Settings, overrides: Sequence[str]) -> Settings:
    changes = merged(*(parse_override(text, Settings) for text in overrides))
    changed = validated(merged(settings.model_dump(), changes), Settings)
    if changed.decoder.preset == settings.decoder.preset:
        return changed
    return validated(merged(settings.model_dump(), _preset_for(changes), changes), Settings)


def settings_text(settings: Settings) -> str:
    """Every setting in force, as TOML."""
    return tomli_w.dumps(settings.model_dump(exclude_none=True))


def _read_config(config: str | Path) -> TomlTable:
    path = Path(config)
    if not path.is_file():
        if str(config) not in shipped_setups():
            raise InputError(
                f"There is no settings file {config}. Give the path of a TOML file, "
                f"or one of {listing(shipped_setups())}."
            )
        path = config_folder() / f"{config}.toml"
    table = read_table(path, Settings)
    version = table.get("format_version", FORMAT_VERSION)
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this bci knows versions up to "
            f"{FORMAT_VERSION}. Upgrade bci to open it."
        )
    return table


def _preset_for(table: TomlTable) -> TomlTable:
    decoder = table.get("decoder")
    name = str(decoder.get("preset", "paper")).lower() if isinstance(decoder, dict) else "paper"
    if name not in get_args(Preset):
        raise InputError(f'There is no preset "{name}". There are {listing(get_args(Preset))}.')
    return read_table(config_folder() / "decoders" / f"{name}.toml", Settings)
