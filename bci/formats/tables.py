"""Tables of text, as people really save them.

The separator, the decimal mark and the header's place are found from the content. Titles,
comments and empty rows are passed over. What cannot be understood is refused by line.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import mode

import numpy as np

from bci.arrays import Floats
from bci.errors import InputError
from bci.formats import cells
from bci.formats.limits import MAX_LINE_LENGTH, MAX_TITLE_LINES, check_channels
from bci.formats.units import split_unit
from bci.textfile import read_text

_SEPARATORS = "\t;|, "
_COMMENT = re.compile(r'\s*"?(#(?![A-Z/0]+[!?]|N/A)|%|//)+\s*')
_EMPTY = re.compile(r'[\s,;|"\ufeff\u200b\0]*')
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 2**16
_BLOCK_ROWS = 2000

_Line = tuple[int, str]


@dataclass(frozen=True)
class Table:
    path: Path
    title: str
    """All that stands above the header."""
    names: list[str]
    """One a column. They are empty where the table has no header."""
    lines: list[_Line]
    separator: str
    warnings: list[str]

    def texts(self, column: int) -> list[str]:
        return [cells.tidy(cell) for _, block in self._blocks() for cell in block[column]]

    def holds_numbers(self, column: int) -> bool:
        """Whether most of what the column holds is numbers."""
        filled = [row[column] for row in self._sample if not cells.is_missing(row[column])]
        filled = filled or [cell for cell in self.texts(column) if not cells.is_missing(cell)]
        return 2 * sum(map(cells.is_number, filled)) >= len(filled)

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
        return [list(map(cells.tidy, self._row(*line))) for line in _spread(self.lines)]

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

    @cached_property
    def _least_width(self) -> int:
        """Rows may leave out empty cells at their end only where most rows do."""
        usual = mode(len(_split(line, self.separator)) for _, line in _spread(self.lines))
        return min(usual, len(self.names))

    def _row(self, number: int, line: str) -> list[str]:
        row, width = _split(line, self.separator), len(self.names)
        if len(row) < self._least_width or any(map(cells.tidy, row[width:])):
            raise InputError(
                f"Line {number} of {self.path} has {len(row)} cells, and the table has {width} "
                f'columns. Correct or remove that line: "{line[:40]}".'
            )
        return row if len(row) == width else [*row, *[""] * width][:width]


def read_table(path: str | Path) -> Table:
    path = Path(path)
    text = read_text(path)
    lines = _filled_lines(text, path)
    body = [line for line in lines if not _COMMENT.match(line[1])]
    if not body:
        raise InputError(f"{path} holds no table. Choose another file.")
    # The second half is free of titles, or as good as free.
    sample = [line for _, line in _spread(body[min(len(body) // 2, MAX_TITLE_LINES) :])]
    separator = max(_SEPARATORS, key=lambda each: _fitness(sample, each))
    rows = [_cells(line, separator) for line in sample]
    width = mode(map(len, rows))
    check_channels(width, path)

    first = _first_data_row(body, separator, rows, path)
    above = [line for line in lines[: MAX_TITLE_LINES + 2] if line[0] < body[first][0]]
    names, title = _header(above, separator, width, path)
    check_channels(len(names), path)
    data, warnings = body[first:], []
    usual = mode(len(_split(line, separator)) for line in sample)
    ends_abruptly = not text.endswith("\n") and len(data) > 1
    if ends_abruptly and len(_split(data[-1][1], separator)) < min(usual, len(names)):
        warnings.append(f"Line {data.pop()[0]} of {path.name} is incomplete, and was left out.")
    return Table(path, title, names, data, separator, warnings)


def _filled_lines(text: str, path: Path) -> list[_Line]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(
                f"Line {number} of {path} is longer than {MAX_LINE_LENGTH} characters. "
                "A table needs one sample a line, with the channels side by side."
            )
        if not _EMPTY.fullmatch(line):
            lines.append((number, line))
    return lines


def _spread(lines: Sequence[_Line]) -> Sequence[_Line]:
    """A few lines from all over the table, and fewer where they are long."""
    longest = max(len(line) for _, line in lines)
    count = int(np.clip(_SAMPLE_CHARACTERS // longest, 5, _SAMPLE_ROWS))
    # Uneven steps, so that the sample cannot fall in with a pattern in the rows.
    places = {int(len(lines) * (index * 0.618034 % 1)) for index in range(count)}
    return lines if len(lines) <= count else [lines[place] for place in sorted(places)]


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    try:
        line = line.strip() if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _cells(line: str, separator: str) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    row = [cells.tidy(cell) for cell in _split(line, separator)]
    while len(row) > 1 and not row[-1]:
        row.pop()
    return row or [""]


def _fitness(lines: Sequence[str], separator: str) -> tuple[bool, int]:
    rows = [_split(line, separator) for line in lines]
    divides = 2 * sum(len(row) > 1 for row in rows) > len(rows)
    if divides and separator == " " and any(each in lines[0] for each in "\t;"):
        divides = False
    return divides, sum(cells.is_number(cells.tidy(cell)) for row in rows for cell in row[:64])


def _first_data_row(
    body: Sequence[_Line], separator: str, sample: Sequence[list[str]], path: Path
) -> int:
    width = mode(map(len, sample))
    full = [row for row in sample if len(row) >= width]
    valued = [
        column
        for column in range(width)
        if 2 * sum(cells.is_text(row[column]) for row in full) < len(full)
    ]
    under_header = False
    for index, (_, line) in enumerate(body[: MAX_TITLE_LINES + 2]):
        row = _cells(line, separator)
        held = [row[column] for column in valued if column < len(row)]
        words = sum(map(cells.is_text, held))
        is_wide = len(_split(line, separator)) >= width
        # Under a header, a row with some bad cells is still data, and is refused later.
        if under_header and (not valued or words < sum(map(cells.is_number, held))):
            return index
        if valued and is_wide and not words and any(held):
            return index
        under_header = len(row) >= width and all(map(cells.is_text, filter(None, row)))
    raise InputError(
        f"{path} has no rows of values in its first {MAX_TITLE_LINES} lines. "
        "It should have a line of column names, and then one line a sample."
    )


def _header(
    above: Sequence[_Line], separator: str, width: int, path: Path
) -> tuple[list[str], str]:
    """The column names, and the title above them."""
    texts = [line for _, line in above]
    rows = [
        _cells(_COMMENT.sub("", line, 1) if _COMMENT.match(line) else line, separator)
        for line in texts
    ]
    plain = [index for index, line in enumerate(texts) if not _COMMENT.match(line)]
    for index in (*plain[-1:], *range(len(texts))[-1:]):
        names = rows[index]
        if index and _are_units(names) and len(rows[index - 1]) >= width:
            units = [*(unit.strip("()[]") for unit in names), *[""] * len(rows[index - 1])]
            names = [
                f"{name} ({unit})" if split_unit(f"x ({unit})")[1] else name
                for name, unit in zip(rows[index - 1], units, strict=False)
            ]
            return names, "\n".join(texts[: index - 1])
        if len(names) == width or (len(names) > width and index in plain):
            return names, "\n".join(texts[:index])
        if index in plain and len(names) > max(width / 2, 1):
            raise InputError(
                f"Line {above[index][0]} of {path} names {len(names)} columns, and the rows "
                f"below it have {width}. Give each column a name."
            )
    return [""] * width, "\n".join(texts)


def _are_units(row: Sequence[str]) -> bool:
    units = [cell.strip("()[]") for cell in row if cell]
    return 2 * sum(bool(split_unit(f"x ({unit})")[1]) for unit in units) > len(units)
