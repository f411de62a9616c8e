"""Python values as the `KEY=VALUE` texts of `--set`."""

import json
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from bci.errors import InputError


def as_overrides(values: Mapping[str, Any]) -> tuple[str, ...]:
    """The keys are dotted, as in `targets.runs`."""
    return tuple(f"{key}={_as_toml(key, value)}" for key, value in values.items())


def _as_toml(key: str, value: Any) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        pairs = (f"{_as_toml(key, str(k))} = {_as_toml(key, v)}" for k, v in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_as_toml(key, each) for each in value)}]"
    if isinstance(value, PurePath):
        value = str(value)
    if not isinstance(value, str | int | float):
        raise InputError(
            f"The setting {key} cannot be {value!r}. Give a number, a text, a list or a dict."
        )
    return json.dumps(value, ensure_ascii=False)
