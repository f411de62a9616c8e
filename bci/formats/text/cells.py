"""What a table's cell holds: a number, a time of day, nothing, or text."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime

_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—"})
_INFINITE = frozenset({"inf", "+inf", "-inf", "infinity", "-infinity"})
_TIME_OF_DAY = re.compile(r"(?:(\d{1,3}):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
_DATE_AND_TIME = re.compile(r"\d{1,4}[-./ ]\w{1,9}[-./ ]\d{1,4}[ T](\d\d?:\d\d.*)")


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def tidy(cell: str) -> str:
    """Without padding, invisible characters, or quotes that padding hid from the splitter."""
    if not cell.isascii():
        cell = "".join(each for each in cell if unicodedata.category(each) != "Cf")
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ")
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or cell.lower() in _INFINITE


def is_number(cell: str) -> bool:
    return bool(_marks_that_fit(cell))


def looks_numeric(cell: str) -> bool:
    """A number, or a way of writing one that we refuse, such as `(1.5)` or `1.5-`."""
    return is_number(cell) or is_number(cell.strip("()-%"))


def is_time(cell: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(cell) or _DATE_AND_TIME.match(cell))


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell) or is_time(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the numbers prove. `1,234` and `12` prove none."""
    proofs = [marks for cell in cells if len(marks := _marks_that_fit(cell)) == 1]
    return max(".,", key=proofs.count) if proofs else None


def to_number(cell: str, mark: str) -> float | None:
    """NaN for a missing value, and None for what is no number with this decimal mark."""
    if is_missing(cell):
        return math.nan
    text = _plain(cell)
    if not _NUMBERS[mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))


def to_seconds(cell: str) -> float | None:
    """An ISO date and time as Unix time, and any other time as seconds since midnight."""
    if dated := _DATE_AND_TIME.match(cell):
        try:
            moment = datetime.fromisoformat(cell)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        except (ValueError, OverflowError):
            cell = dated[1]  # Whether 01/02 is in January does not matter to a recording.
    if match := _TIME_OF_DAY.fullmatch(cell):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3].replace(",", "."))
    return None


def _marks_that_fit(cell: str) -> str:
    text = _plain(cell)
    return "".join(mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text))


def _plain(cell: str) -> str:
    # Spreadsheets write a true minus sign and narrow spaces, and may lead with an apostrophe.
    return unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").lstrip("'")
