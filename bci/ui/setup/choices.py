"""What the operator chose on the set-up page, kept from one visit to the next."""

import json
from collections.abc import Mapping
from operator import attrgetter
from pathlib import Path

import tomli_w
from PyQt5.QtCore import QStandardPaths

from bci.errors import InputError
from bci.files import replace_file
from bci.recording.folder import SUMMARY, xdf_parts
from bci.settings import Settings
from bci.settings.loading import load_settings
from bci.settings.section import SettingsGroup
from bci.settings.tables import read_table, validated
from bci.textfile import read_text

Values = Mapping[str, str | float | bool]
"""Settings under their dotted keys."""


class Setup(SettingsGroup):
    settings_file: str = ""
    overrides: tuple[str, ...] = ("source.spec=lsl:",)
    """The page's fields, as `--set` takes them."""
    folder: str = ""
    publish: bool = False
    last_recording: str = ""

    def settings(self) -> Settings:
        return load_settings(self.settings_file or None, self.overrides)


def as_overrides(values: Values) -> tuple[str, ...]:
    return tuple(f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items())


def settings_over(file: str, values: Values) -> Settings:
    """A settings file, with `values` for whatever it leaves open."""
    from_file = load_settings(file)

    def is_open(key: str) -> bool:
        section, _, name = key.rpartition(".")
        return (
            name not in (attrgetter(section)(from_file) if section else from_file).model_fields_set
        )

    kept = {key: value for key, value in values.items() if value != "" and is_open(key)}
    return load_settings(file, as_overrides(kept))


def setup_file() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericConfigLocation)
    return Path(folder) / "bci" / "console.toml"


def read_setup(file: Path) -> Setup:
    return validated(read_table(file, Setup), Setup) if file.exists() else Setup()


def write_setup(file: Path, setup: Setup) -> None:
    replace_file(file, tomli_w.dumps(setup.model_dump()).encode())


def was_cut_short(folder: Path) -> bool:
    """A crash leaves no summary."""
    try:
        return not json.loads(read_text(folder / SUMMARY))["complete"]
    except (InputError, ValueError, KeyError, TypeError):
        return bool(xdf_parts(folder))
