"""From TOML files and `KEY=VALUE` texts to a checked model, with errors that name the fix."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from bci.errors import BciError, InputError, listing
from bci.textfile import read_text

TomlTable = dict[str, Any]
Model = TypeVar("Model", bound=BaseModel)
_SPACE_OUTSIDE_QUOTES = re.compile(r"""("[^"\n]*"|'[^'\n]*')|[\xa0\u202f]""")


def config_folder() -> Path:
    """The shipped presets: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    for folder in (package / "config", package.parent / "config"):
        if (folder / "decoders").is_dir():
            return folder
    raise BciError(
        f"bci is not fully installed: the folder of its presets, config, is neither in {package} "
        "nor beside it. Install it again."
    )


def read_table(path: Path, model: type[BaseModel]) -> TomlTable:
    # Text pasted from a web page or a word processor has no-break spaces.
    text = _SPACE_OUTSIDE_QUOTES.sub(lambda found: found[1] or " ", read_text(path))
    try:
        return _lower_keys(tomllib.loads(text), model)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not a valid settings file: {error}. Write `key = value` lines under "
            "`[section]` headings, with text in 'single quotes' and a point in decimals."
        ) from error


def parse_override(text: str, model: type[BaseModel]) -> TomlTable:
    """`a.b=1` as `{"a": {"b": 1}}`."""
    key, equals, written = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise InputError(f'--set takes KEY=VALUE, as in targets.runs=2, but got "{text}".')
    field = dict(setting_fields(model)).get(key.lower())
    try:
        value = tomllib.loads(f"value = {written}")["value"]
    except tomllib.TOMLDecodeError:
        value = written
    if field and field.annotation is str and not isinstance(value, str):
        value = written  # a subject called 1e3 is not 1000.0
    if field and field.annotation == tuple[str, ...] and not isinstance(value, str | list):
        value = written
    for part in reversed(key.split(".")):
        value = {part: value}
    return _lower_keys(value, model)


def merged(*tables: Mapping[str, Any]) -> TomlTable:
    """Later tables win, key by key."""
    result: TomlTable = {}
    for table in tables:
        for key, value in table.items():
            both_tables = isinstance(value, dict) and isinstance(result.get(key), dict)
            result[key] = merged(result[key], value) if both_tables else value
    return result


def validated(table: TomlTable, model: type[Model]) -> Model:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError(" ".join(_explain(each, model) for each in error.errors())) from error


def setting_fields(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every setting, under its dotted key."""
    for name, field in model.model_fields.items():
        if section := _section_of(field):
            yield from setting_fields(section, f"{prefix}{name}.")
        else:
            yield prefix + name, field


def _section_of(field: FieldInfo | None) -> type[BaseModel] | None:
    kind = field.annotation if field else None
    return kind if isinstance(kind, type) and issubclass(kind, BaseModel) else None


def _lower_keys(table: TomlTable, model: type[BaseModel]) -> TomlTable:
    """Ignore the case of our own keys and choices. The user's names keep theirs."""
    result: TomlTable = {}
    for key, value in table.items():
        name = key.strip().lower()
        if name in result:
            raise InputError(f'The setting "{name}" is given twice. Remove one.')
        field = model.model_fields.get(name)
        if field and get_origin(field.annotation) is Literal and isinstance(value, str):
            choices = {str(each).lower(): each for each in get_args(field.annotation)}
            value = choices.get(value.strip().lower(), value)
        section = _section_of(field)
        result[name] = _lower_keys(value, section) if section and isinstance(value, dict) else value
    return result


def _explain(error: Mapping[str, Any], model: type[BaseModel]) -> str:
    key = ".".join(str(part) for part in error["loc"])
    if error["type"] == "extra_forbidden":
        value = error["input"]
        while isinstance(value, dict) and value:
            name, value = next(iter(value.items()))
            key += f".{name}"
        known = [name for name, _ in setting_fields(model)]
        close = difflib.get_close_matches(key, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"There are {listing(known)}."
        return f'There is no setting "{key}". {hint}'
    if error["type"] == "value_error":
        return f"In the settings {key}, {error['ctx']['error']}."
    if error["type"] == "model_type":
        return f'"{key}" is a group of settings. Name one of them, as in {key}.NAME=VALUE.'
    rule = error["msg"].replace("Input should", "it should")
    return f"The setting {key} cannot be {error['input']!r}: {rule}."
