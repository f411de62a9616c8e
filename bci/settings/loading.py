"""Building a visit's settings from a preset, a file and overrides, and writing them."""

import secrets
from collections.abc import Sequence
from pathlib import Path

import tomli_w

from bci.errors import InputError, listing
from bci.plugins import OUR_PACKAGE, package_of, plugin_names
from bci.settings import FORMAT_VERSION, Settings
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
    changes = merged(*(parse_override(text, Settings) for text in overrides))
    is_of_a_run = "package" in _decoder_of(table)  # and so holds its own preset's values
    if is_of_a_run and _preset_of(merged(table, changes)) != _preset_of(table):
        table = _without_preset(table)
    table = merged(table, changes)
    return validated(merged({"seed": secrets.randbits(31)}, _preset_for(table), table), Settings)


def overridden(settings: Settings, overrides: Sequence[str]) -> Settings:
    changes = merged(*(parse_override(text, Settings) for text in overrides))
    changed = validated(merged(settings.model_dump(), changes), Settings)
    if changed.decoder.preset == settings.decoder.preset:
        return changed
    kept = _without_preset(settings.model_dump())
    return validated(merged(kept, _preset_for(changes), changes), Settings)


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
    """What the preset that `table` names brings with it."""
    name = _preset_of(table)
    if name not in (presets := plugin_names("decoder")):
        # A recording opens without its plug-in. What needs the decoder then names the package.
        if _decoder_of(table).get("package"):
            return {}
        raise InputError(f'There is no preset "{name}". There are {listing(presets)}.')
    if (package := package_of("decoder", name))["package"] != OUR_PACKAGE:
        return {"decoder": {"package": package}}
    return read_table(config_folder() / "decoders" / f"{name}.toml", Settings)


def _decoder_of(table: TomlTable) -> TomlTable:
    return decoder if isinstance(decoder := table.get("decoder"), dict) else {}


def _preset_of(table: TomlTable) -> str:
    return str(_decoder_of(table).get("preset", "paper")).strip().lower()


def _without_preset(table: TomlTable) -> TomlTable:
    """Without what belongs to one preset alone."""
    own = ("sensors", "options", "package")
    return {**table, "decoder": {k: v for k, v in table["decoder"].items() if k not in own}}
