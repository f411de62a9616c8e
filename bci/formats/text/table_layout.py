"""Finding a table's separator, header and rows among the lines of a file."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mode

from bci.errors import InputError
from bci.formats.limits import MAX_LINE_LENGTH, MAX_NAME_LENGTH, MAX_TITLE_LINES, check_channels
from bci.formats.text import cells
from bci.formats.units import is_unit, split_unit

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

_SEPARATORS = "\t;|, "
# A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
_COMMENT = re.compile(r'\s*"?(#(?![A-Z/0]+[!?]|N/A)|%|//|```)+\s*')
_EMPTY = re.compile(r'[\s,;|"\ufeff\u200b\0]*')
_OPEN_QUOTE = re.compile(r'(^|[\t;|,])"')
_MOST_LINES_IN_A_CELL = 10
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 2**16


@dataclass(frozen=True)
class TableLayout:
    title: str
    names: list[str]
    rows: list[Line]
    separator: str
    least_width: int
    """Rows may leave out empty cells at their end only where most rows do."""


def filled_lines(text: str, path: Path) -> list[Line]:
    """The lines that hold something. Those of a quoted cell with line breaks become one."""
    texts = text.split("\n")
    lines = []
    for index, line in enumerate(texts):
        if line.count('"') % 2 and _OPEN_QUOTE.search(line):
            following = texts[index + 1 : index + _MOST_LINES_IN_A_CELL]
            count = next((n for n, each in enumerate(following, 1) if each.count('"') % 2), 0)
            line = " ".join([line, *following[:count]])
            texts[index + 1 : index + 1 + count] = [""] * count
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(
                f"Line {index + 1} of {path} is longer than {MAX_LINE_LENGTH} characters. "
                "A table needs one sample a line, with the channels side by side."
            )
        if not _EMPTY.fullmatch(line):
            lines.append((index + 1, line))
    return lines


def find_layout(lines: Sequence[Line], path: Path) -> TableLayout:
    body = [line for line in lines if not _COMMENT.match(line[1])]
    if not body:
        raise InputError(f"{path} holds no table. Choose another file.")
    # The second half is free of titles, or as good as free.
    sample = [line for _, line in spread(body[min(len(body) // 2, MAX_TITLE_LINES) :])]
    separator = max(_SEPARATORS, key=lambda each: _fitness(sample, each))
    rows = [_cells(line, separator) for line in sample]
    width = mode(map(len, rows))
    check_channels(width, path)
    first = _first_data_row(body, separator, [row for row in rows if len(row) == width], path)
    above = [line for line in lines if line[0] < body[first][0]]
    names, title = _header(above[-MAX_TITLE_LINES:], separator, width, path)
    usual = mode(len(split(line, separator)) for line in sample)
    names = names or [""] * max(map(len, rows))
    check_channels(len(names), path)
    if len(longest := max(names, key=len)) > MAX_NAME_LENGTH:
        raise InputError(
            f'The column name "{longest[:40]}..." in {path} has more than {MAX_NAME_LENGTH} '
            "characters. Shorten it."
        )
    return TableLayout(title, names, body[first:], separator, min(usual, len(names)))


def layout_under(column: str, lines: Sequence[Line], path: Path) -> TableLayout:
    """Of the table whose header has a column of that name, in any letter case."""
    for index, (_, line) in enumerate(lines[:MAX_TITLE_LINES]):
        for separator in sorted(_SEPARATORS, key=lambda each: each == " " or each not in line):
            names = _cells(line, separator)
            if column in map(str.lower, names):
                check_channels(len(names), path)
                below = (each for each in lines[index + 1 :] if not _COMMENT.match(each[1]))
                return TableLayout("", names, list(below), separator, 1)
    raise InputError(f'{path} has no column "{column}". Its first line must name its columns.')


def spread(lines: Sequence[Line]) -> Sequence[Line]:
    """A few lines from all over the table, and fewer where they are long."""
    longest = max(len(line) for _, line in lines)
    count = min(max(_SAMPLE_CHARACTERS // longest, 5), _SAMPLE_ROWS)
    # Uneven steps, so that the sample cannot fall in with a pattern in the rows.
    places = {int(len(lines) * (index * 0.618034 % 1)) for index in range(count)}
    return lines if len(lines) <= count else [lines[place] for place in sorted(places)]


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    try:
        line = line.strip() if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _cells(line: str, separator: str) -> list[str]:
    """A line's cells, without a comment's sign before them or empty ones after them."""
    comment = _COMMENT.match(line)
    row = [cells.tidy(cell) for cell in split(line[comment.end() if comment else 0 :], separator)]
    while len(row) > 1 and not row[-1]:
        row.pop()
    return row or [""]


def _fitness(lines: Sequence[str], separator: str) -> tuple[bool, int]:
    """Whether the separator divides most lines, and how many numbers it sets free."""
    rows = [split(line, separator) for line in lines]
    divides = 2 * sum(len(row) > 1 for row in rows) > len(rows)
    if separator == " " and any(_fitness(lines, each)[0] for each in "\t;"):
        divides = False
    return divides, sum(cells.is_number(cells.tidy(cell)) for row in rows for cell in row[:64])


def _first_data_row(
    body: Sequence[Line], separator: str, sample: Sequence[list[str]], path: Path
) -> int:
    width = len(sample[0])
    valued = [
        column
        for column in range(width)
        if 2 * sum(_is_value(row[column]) for row in sample) >= len(sample)
    ]
    under_header = False
    for index, (_, line) in enumerate(body[: MAX_TITLE_LINES + 2]):
        row = _cells(line, separator)
        held = [row[column] for column in valued if column < len(row)]
        values = [cell for cell in held if _is_value(cell)]
        words = sum(not cells.is_missing(cell) for cell in held) - len(values)
        is_wide = len(split(line, separator)) >= width
        # A row with a bad cell is still data, so that it is refused and not taken for a title.
        is_data = len(values) >= words and (under_header or (is_wide and not _are_ordinals(values)))
        if (under_header and not valued) or (values and (is_data or (is_wide and not words))):
            return index
        under_header = len(row) >= width and not any(map(_is_value, row))
    raise InputError(
        f"{path} has no rows of values in its first {MAX_TITLE_LINES} lines. "
        "It should have a line of column names, and then one line a sample."
    )


def _is_value(cell: str) -> bool:
    return cells.looks_numeric(cell) or cells.is_time(cell)


def _are_ordinals(values: Sequence[str]) -> bool:
    """Rising whole numbers beside a word name channels, as in `time,1,2,3`, or state a setting."""
    numbers = [int(cell) for cell in values if re.fullmatch(r"[0-9]{1,6}", cell)]
    return len(numbers) == len(values) and numbers == sorted(set(numbers))


def _header(above: Sequence[Line], separator: str, width: int, path: Path) -> tuple[list[str], str]:
    """The column names, if there are any, and the title above them."""
    texts = [line for _, line in above]
    plain = [index for index, line in enumerate(texts) if not _COMMENT.match(line)]
    # A comment serves as the header only where no other line does.
    for index in (*plain[-1:], *range(len(texts))[-1:]):
        names = _cells(texts[index], separator)
        upper = _cells(texts[index - 1], separator) if index else []
        if len(upper) >= width and _are_units(names):
            units = [*(unit.strip("()[]") for unit in names), *[""] * len(upper)]
            pairs = zip(upper, units, strict=False)
            names = [_with_unit(name, unit) for name, unit in pairs]
            return names, "\n".join(texts[: index - 1])
        if len(names) == width or (len(names) > width and index in plain):
            return names, "\n".join(texts[:index])
        if index in plain and len(names) > max(width / 2, 1):
            raise InputError(
                f"Line {above[index][0]} of {path} names {len(names)} columns, and the rows "
                f"below it have {width}. Give each column a name."
            )
    return [], "\n".join(texts)


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if is_unit(unit) and split_unit(name)[1] != unit else name


def _are_units(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if not cells.is_missing(cell)]
    return 2 * sum(is_unit(cell) or cell.startswith(("(", "[")) for cell in filled) >= len(filled)
