"""BCI2000 `.dat` files, with old and 1.1 headers. States become channels."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import mne
import numpy as np
from numpy.typing import NDArray

from bci.arrays import Floats, Ints
from bci.channels import guess_type
from bci.errors import InputError
from bci.formats.assembly import build_raw
from bci.formats.channel import Channel
from bci.formats.details import details_of
from bci.formats.limits import check_channels, check_header_size
from bci.formats.units import microvolts_per

_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_QUANTITY = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)([^\W\d]*)")
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1000.0}


class _Damaged(Exception):
    """Says what is wrong with the header."""


@dataclass(frozen=True)
class _State:
    name: str
    first_bit: int
    bits: int


def is_bci2000(head: bytes) -> bool:
    return head.lstrip().startswith((b"BCI2000V=", b"HeaderLen="))


def read_bci2000(path: Path) -> mne.io.BaseRaw:
    try:
        return _read(path)
    except _Damaged as error:
        raise InputError(
            f"The BCI2000 header of {path} is damaged: {error}. Copy the file again."
        ) from None


def _read(path: Path) -> mne.io.BaseRaw:
    with path.open("rb") as file:
        first_line = file.readline(1024).decode("latin-1")
        fields = dict(re.findall(r"(\w+)=\s*(\S+)", first_line.lower()))
        header_size = _count(fields, "HeaderLen")
        n_channels = _count(fields, "SourceCh")
        state_bytes = _count(fields, "StatevectorLen")
        check_header_size(max(header_size, state_bytes), path)
        check_channels(n_channels, path)
        data_format = fields.get("dataformat", "int16")
        if data_format not in _SAMPLE_TYPES:
            raise _Damaged(f'"{data_format}" is not a DataFormat')
        file.seek(0)
        header = file.read(header_size)
        if len(header) < header_size:
            raise _Damaged(f"the file ends after {len(header)} of its {header_size} bytes")
        states, parameters = _parse_sections(header.decode("latin-1"), state_bytes)
        check_channels(n_channels + len(states), path)
        record = np.dtype(
            [
                ("signal", _SAMPLE_TYPES[data_format], (n_channels,)),
                ("states", "u1", (state_bytes,)),
            ]
        )
        n_samples, left_over = divmod(path.stat().st_size - header_size, record.itemsize)

    offsets = _per_channel(parameters, "SourceChOffset", n_channels)
    gains = _per_channel(parameters, "SourceChGain", n_channels)

    def read(start: int, stop: int, columns: Ints) -> Floats:
        records = np.fromfile(
            path, record, stop - start, offset=header_size + start * record.itemsize
        )
        signals = columns[columns < n_channels]
        values = np.empty((len(records), len(columns)))
        counts = records["signal"][:, signals]
        values[:, : len(signals)] = (counts - offsets[signals]) * gains[signals]
        for place, column in enumerate(columns[len(signals) :], len(signals)):
            values[:, place] = _state_values(records["states"], states[column - n_channels])
        return values

    names = [*_entries(parameters.get("ChannelNames", [])), *[""] * n_channels][:n_channels]
    channels = [Channel(name, guess_type(name), "uV") for name in names]
    channels += [Channel(state.name, "misc") for state in states]
    raw = build_raw(path, channels, n_samples, read, _sampling_rate(parameters))
    if left_over:
        details_of(raw).warnings.append("The file is cut short within its last sample.")
    return raw


def _count(fields: dict[str, str], name: str) -> int:
    text = fields.get(name.lower(), "")
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise _Damaged(f"its first line gives no number for {name}")
    return int(text)


def _parse_sections(header: str, state_bytes: int) -> tuple[list[_State], dict[str, list[str]]]:
    states, parameters, section = [], {}, ""
    for line in re.split(r"[\r\n]+", header)[1:]:
        words = re.findall(r"[^ \t\0]+", line)
        if line.startswith("["):
            section = line.lower()
        elif words and "state vector" in section:
            states.append(_parse_state(words, state_bytes))
        elif len(words) > 3 and words[2].endswith("="):
            stop = words.index("//") if "//" in words else len(words)
            parameters[words[2][:-1]] = words[3:stop]
    if sum(state.bits for state in states) > 8 * state_bytes:
        raise _Damaged(f"its states need more than the {state_bytes} bytes of StatevectorLen")
    return states, parameters


def _parse_state(words: list[str], state_bytes: int) -> _State:
    numbers = [words[1], *words[3:]] if len(words) == 5 else [""]
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in numbers):
        raise _Damaged(f'"{" ".join(words)[:60]}" does not define a state')
    bits, byte, bit = map(int, numbers)
    if bits > 64 or 8 * byte + bit + bits > 8 * state_bytes:
        raise _Damaged(f"the state {words[0][:60]} does not fit into the state vector")
    return _State(words[0], 8 * byte + bit, bits)


def _state_values(vectors: NDArray[np.uint8], state: _State) -> Floats:
    values = np.zeros(len(vectors))
    done = 0
    while done < state.bits:
        byte, bit = divmod(state.first_bit + done, 8)
        taken = min(8 - bit, state.bits - done)
        values += ((vectors[:, byte] >> bit) & (2**taken - 1)) * 2.0**done
        done += taken
    return values


def _entries(words: list[str]) -> list[str]:
    """A list's entries. They follow their count, or their labels in braces."""
    if words[:1] == ["{"] and "}" in words:
        start = words.index("}") + 1
        count = start - 2
    elif words and re.fullmatch(r"[0-9]{1,9}", words[0]):
        start, count = 1, int(words[0])
    else:
        return []
    return ["" if word == "%" else unquote(word) for word in words[start : start + count]]


def _per_channel(parameters: dict[str, list[str]], name: str, n_channels: int) -> Floats:
    entries = _entries(parameters.get(name, []))[:n_channels]
    if len(entries) < n_channels:
        raise _Damaged(f"{name} has {len(entries)} values for {n_channels} channels")
    values = []
    for entry in entries:
        number, unit = _quantity(entry, name)
        scale = microvolts_per(unit or "uV")
        if scale is None:
            raise _Damaged(f'"{unit}" in {name} is not a unit of voltage')
        values.append(number * scale)
    return np.array(values)


def _sampling_rate(parameters: dict[str, list[str]]) -> float:
    number, unit = _quantity((parameters.get("SamplingRate") or [""])[0], "SamplingRate")
    if unit.lower() not in _HERTZ:
        raise _Damaged(f'"{unit}" in SamplingRate is not a unit of frequency')
    return number * _HERTZ[unit.lower()]


def _quantity(text: str, name: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text[:60])
    if not match or not np.isfinite(float(match[1])):
        raise _Damaged(f'{name} is "{text[:60]}", which is not a number')
    return float(match[1]), match[2]
