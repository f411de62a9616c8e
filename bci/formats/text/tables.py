"""Tables of text, as people really save them.

The separator, the decimal mark and the header's place are found from the content. Titles,
comments and empty rows are passed over. What cannot be understood is refused by line.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from bci.arrays import Floats
from bci.errors import InputError
from bci.formats.text import cells
from bci.formats.text.table_layout import (
    Line,
    filled_lines,
    find_layout,
    layout_under,
    split,
    spread,
)
from bci.textfile import read_text

_BLOCK_ROWS = 2000


@dataclass(frozen=True)
class TextTable:
    path: Path
    title: str
    """All that stands above the header."""
    names: list[str]
    """One a column. They are empty where the table has no header."""
    lines: list[Line]
    separator: str
    least_width: int
    warnings: list[str]

    def texts(self, column: int) -> list[str]:
        return [cells.tidy(cell) for _, block in self._blocks() for cell in block[column]]

    def holds_numbers(self, column: int) -> bool:
        """Whether the column is meant to hold numbers, rather than words or times of day."""
        filled = [row[column] for row in self._sample if not cells.is_missing(row[column])]
        filled = filled or [cell for cell in self.texts(column) if not cells.is_missing(cell)]
        return 2 * sum(map(cells.looks_numeric, filled)) >= len(filled)

    def numbers(self, columns: Sequence[int]) -> Floats:
        """(rows, columns), with NaN for missing values."""
        values = np.empty((len(self.lines), len(columns)), order="F")
        marks = [self._decimal_mark(column) for column in columns]
        for start, block in self._blocks():
            for place, (column, mark) in enumerate(zip(columns, marks, strict=True)):
                parsed = self._parse(block[column], mark, start, column)
                values[start : start + len(parsed), place] = parsed
        values[np.isinf(values)] = np.nan
        return values

    def fault(self, row: int, column: int, problem: str) -> InputError:
        """An error that points at one cell."""
        number, line = self.lines[row]
        cell = cells.tidy(self._row(number, line)[column])
        name = self.names[column] or f"column {column + 1}"
        return InputError(f'Line {number} of {self.path} has "{cell[:40]}" for {name}, {problem}')

    @cached_property
    def _sample(self) -> list[list[str]]:
        return [list(map(cells.tidy, self._row(*line))) for line in spread(self.lines)]

    @cached_property
    def _common_mark(self) -> str | None:
        mark = cells.decimal_mark(cell for row in self._sample for cell in row)
        return mark or {";": ",", ",": "."}.get(self.separator)

    def _decimal_mark(self, column: int) -> str | None:
        return cells.decimal_mark(row[column] for row in self._sample) or self._common_mark

    def _parse(self, texts: Sequence[str], mark: str | None, start: int, column: int) -> Floats:
        if mark != "," or not any("." in text for text in texts):
            plain = [text.replace(",", ".") for text in texts] if mark == "," else texts
            try:
                return np.array(plain, dtype=float)
            except ValueError:
                pass
        values = np.empty(len(texts))
        for row, text in enumerate(map(cells.tidy, texts)):
            value = cells.to_number(text, mark or ".")
            if value is None:
                problem = "is written unlike the other numbers" if cells.is_number(text) else None
                raise self.fault(
                    start + row,
                    column,
                    f"which {problem or 'is not a number'}. Correct it, or leave the cell empty.",
                )
            if mark is None and "," in text:
                raise self.fault(
                    start + row,
                    column,
                    "where the comma may mark decimals or thousands. Save it with decimal points.",
                )
            values[row] = value
        return values

    def _blocks(self) -> Iterator[tuple[int, list[tuple[str, ...]]]]:
        """Columns, some rows at a time: all cells at once would take many times the file's size."""
        for start in range(0, len(self.lines), _BLOCK_ROWS):
            rows = (self._row(*line) for line in self.lines[start : start + _BLOCK_ROWS])
            yield start, list(zip(*rows, strict=True))

    def _row(self, number: int, line: str) -> list[str]:
        row, width = split(line, self.separator), len(self.names)
        if len(row) < self.least_width or any(map(cells.tidy, row[width:])):
            raise InputError(
                f"Line {number} of {self.path} has {len(row)} cells, and the table has {width} "
                f'columns. Correct or remove that line: "{line[:40]}".'
            )
        return row if len(row) == width else [*row, *[""] * width][:width]


def read_table(path: str | Path, column: str | None = None) -> TextTable:
    """A table that may be all words, or have no rows, is found by the name of a `column`."""
    path = Path(path)
    text = read_text(path)
    lines = filled_lines(text, path)
    layout = layout_under(column, lines, path) if column else find_layout(lines, path)
    rows, warnings = layout.rows, []
    ends_abruptly = not text.endswith("\n") and len(rows) > 1
    if ends_abruptly and len(split(rows[-1][1], layout.separator)) < layout.least_width:
        warnings.append(f"Line {rows.pop()[0]} of {path.name} is incomplete, and was left out.")
    return TextTable(
        path, layout.title, layout.names, rows, layout.separator, layout.least_width, warnings
    )
