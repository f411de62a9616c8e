"""Writing tables that spreadsheets and scripts both read safely."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from bci.files import replace_file

_BREAKS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]+")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_tsv(
    path: str | Path, rows: Sequence[Mapping[str, object]], columns: Sequence[str] | None = None
) -> None:
    """Write a header and one line a row. Without `columns`, every key in order of appearance.

    The file is replaced in one step, so a failure leaves the earlier version whole.
    """
    names = list(dict.fromkeys(key for row in rows for key in row)) if columns is None else columns
    lines = [names, *([row.get(name) for name in names] for row in rows)]
    text = "".join("\t".join(map(_cell, line)) + "\n" for line in lines)
    replace_file(Path(path), text.encode("utf-8", errors="replace"))


def _cell(value: object) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "n/a"
    if isinstance(value, bool):
        return str(int(value))
    text = _BREAKS.sub(" ", str(value))
    if text.lstrip().startswith(_FORMULA_STARTS) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    # An opening quote would swallow the following rows in most readers.
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
