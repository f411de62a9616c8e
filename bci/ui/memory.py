"""What the console remembers from one start to the next. The visits are not part of it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w
from PyQt5.QtCore import QStandardPaths

from bci.errors import BciError
from bci.files import replace_file
from bci.planning.values import values_of
from bci.settings.loading import load_settings
from bci.settings.section import SettingsGroup
from bci.settings.tables import read_table, validated


class Remembered(SettingsGroup):
    settings_file: str = ""
    """Lies under `overrides`. Only version 0.1.0 wrote one."""
    overrides: tuple[str, ...] = ("source.spec=lsl:",)
    """The last set-up, as `--set` takes it."""
    folder: str = ""
    publish: bool = False
    last_recording: str = ""


class Memory:
    def __init__(self, file: Path) -> None:
        self._file = file
        self.kept = Remembered()
        self.problem = ""
        """Why the file could not be read."""
        try:
            if file.exists():
                self.kept = validated(read_table(file, Remembered), Remembered)
        except BciError as error:
            self.problem = str(error)

    @property
    def data_folder(self) -> Path:
        return Path(self.kept.folder or "recordings").expanduser().absolute()

    def last_setup(self) -> dict[str, Any]:
        """Raises `InputError` where it no longer holds, as when a plug-in has been removed."""
        return values_of(load_settings(self.kept.settings_file or None, self.kept.overrides))

    def remember(self, **changes: object) -> None:
        self.kept = self.kept.model_copy(update=changes)
        with suppress(BciError):  # a profile that cannot be written must not stop a visit
            replace_file(self._file, tomli_w.dumps(self.kept.model_dump()).encode())


def memory_file() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericConfigLocation)
    return Path(folder) / "bci" / "console.toml"
