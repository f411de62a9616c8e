"""An output: the steered cursor as a CSV file. Try `--output csv:cursor.csv`."""

from pathlib import Path

import bci


class CsvFile(bci.Output):
    def __init__(self, path: str) -> None:
        try:
            self._file = Path(path).open("x", encoding="utf-8")  # noqa: SIM115
        except OSError as error:
            raise bci.InputError(
                f'Cannot make "{path}": {error.strerror}. Name a new file, as in csv:cursor.csv.'
            ) from error
        self._file.write("time,x,y\n")

    def cursor(self, step: bci.CursorStep) -> None:
        if step.steered:
            self._file.write(f"{step.time:.3f},{step.x:.3f},{step.y:.3f}\n")

    def close(self) -> None:
        self._file.close()
