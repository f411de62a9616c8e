"""Strict JSON from results that hold arrays, paths and NaN."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any


def to_json(value: Any, indent: int | None = 2) -> str:
    """A number that could not be measured (NaN) becomes null."""
    text = json.dumps(plain(value), indent=indent, allow_nan=False)
    if "\\udc" in text:  # an ASCII locale leaves the bytes of a path undecoded
        with suppress(UnicodeError):
            undecoded = json.dumps(plain(value), ensure_ascii=False)
            decoded = json.loads(undecoded.encode(errors="surrogateescape").decode())
            text = json.dumps(decoded, indent=indent)
    return text


def plain(value: Any) -> Any:
    """`value` in JSON's own types."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PurePath) else value
