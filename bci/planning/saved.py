"""Protocols and montages, saved by name in the data folder.

Each is an ordinary settings file, so it travels with the study and `bci run` takes it too.
"""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from bci.errors import InputError
from bci.files import replace_file
from bci.planning.values import Values, as_table, only, values_in

PROTOCOL_KEYS = ("protocol", "eyes", "calibration.seconds", "calibration.on", "practice", "targets")
MONTAGE_KEYS = ("channels",)

_NOT_IN_A_NAME = '<>:"/\\|?*'
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Shelf:
    """The saved things of one kind. `keys` are the settings, or groups, that each one holds."""

    folder: Path
    keys: tuple[str, ...]

    def names(self) -> list[str]:
        with suppress(OSError):
            files = (Path(name) for name in os.listdir(self.folder))  # noqa: PTH208
            return sorted((file.stem for file in files if file.suffix == ".toml"), key=str.casefold)
        return []

    def has(self, name: str) -> bool:
        """In any case, as on Windows."""
        return name.strip().casefold() in map(str.casefold, self.names())

    def read(self, name: str) -> dict[str, Any]:
        return only(values_in(self.folder / f"{name}.toml"), *self.keys)

    def save(self, name: str, values: Values) -> str:
        """Takes the place of one of that name. Gives the name as it is listed."""
        name = name.strip()
        is_plain = name.isprintable() and not set(name) & set(_NOT_IN_A_NAME)
        if not (is_plain and 0 < len(name) <= _LONGEST_NAME) or name.startswith("."):
            raise InputError(
                f"Give it a name of up to {_LONGEST_NAME} characters, with none of "
                f"{' '.join(_NOT_IN_A_NAME)} and no full stop in front."
            )
        name = next((each for each in self.names() if each.casefold() == name.casefold()), name)
        text = tomli_w.dumps(as_table(only(values, *self.keys)))
        replace_file(self.folder / f"{name}.toml", text.encode())
        return name


def saved_protocols(data_folder: Path) -> Shelf:
    return Shelf(data_folder / "saved" / "protocols", PROTOCOL_KEYS)


def saved_montages(data_folder: Path) -> Shelf:
    return Shelf(data_folder / "saved" / "montages", MONTAGE_KEYS)
