"""Loading an XDF file's streams with pyxdf, also where the file is cut short or damaged."""

import io
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from bci.arrays import Floats
from bci.errors import InputError
from bci.formats.limits import check_channels, check_header_size
from bci.formats.xdf.writer import MAGIC, Tag, boundary

_BOUNDARY_MARK = boundary()[-16:]
_VALUE_BYTES = {b"int8": 1, b"int16": 2, b"int32": 4, b"int64": 8, b"float32": 4, b"double64": 8}
_LATEST_STAMP = 1e13


@dataclass(frozen=True)
class Stream:
    name: str
    kind: str
    """The stream's type, in lower case."""
    sfreq: float
    """0 where samples come irregularly."""
    channels: list[dict[str, str]]
    """Each channel's label, type and unit, which are empty where not given."""
    times: Floats
    values: Any
    """An array of (samples, channels), or lists of texts."""
    clock_resets: list[int]
    origin: str
    """What our recorder says of the source, such as `simulated`. Empty in other files."""

    @property
    def is_text(self) -> bool:
        return isinstance(self.values, list)


def load_streams(path: Path) -> tuple[list[Stream], int]:
    """The streams, on the recorder's clock, and how many bytes could not be read."""
    content, lost = _sound_chunks(path.read_bytes(), path)
    found, _ = pyxdf.load_xdf(io.BytesIO(content), dejitter_timestamps=False)
    return [_stream(each, path) for each in found], lost


def _sound_chunks(content: bytes, path: Path) -> tuple[bytes, int]:
    """The file without its broken chunks: pyxdf trusts their sizes, and makes up the rest."""
    view = memoryview(content)
    sample_bytes: dict[bytes, int] = {}
    kept = []
    run_start = at = len(MAGIC)
    while at < len(content):
        size, start = _varying_int(view, at)
        stop = start + size
        if size >= 2 and stop <= len(content) and _is_sound(view[start:stop], sample_bytes, path):
            at = stop
            continue
        kept.append(view[run_start:at])
        mark = content.find(_BOUNDARY_MARK, at)
        run_start = at = len(content) if mark < 0 else mark + len(_BOUNDARY_MARK)
    if not kept:
        return content, 0
    sound = b"".join([MAGIC, *kept, view[run_start:]])
    return sound, len(content) - len(sound)


def _varying_int(view: memoryview, at: int) -> tuple[int, int]:
    """The number, which is -1 where it is broken, and where it ends."""
    width = view[at] if at < len(view) else 0
    stop = at + 1 + width
    if width not in (1, 4, 8) or stop > len(view):
        return -1, stop
    return int.from_bytes(view[at + 1 : stop], "little"), stop


def _is_sound(chunk: memoryview, sample_bytes: dict[bytes, int], path: Path) -> bool:
    (tag,) = struct.unpack_from("<H", chunk)
    stream = bytes(chunk[2:6])
    if tag == Tag.STREAM_HEADER:
        check_header_size(len(chunk), path)
        sample_bytes[stream] = _least_sample_bytes(bytes(chunk[6:]), path)
    elif tag in (Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER) and stream not in sample_bytes:
        return False
    elif tag == Tag.SAMPLES:
        count, start = _varying_int(chunk, 6)
        return 0 <= count * sample_bytes[stream] <= len(chunk) - start
    elif tag == Tag.CLOCK_OFFSET:
        return len(chunk) == 22
    return True


def _least_sample_bytes(header: bytes, path: Path) -> int:
    count = re.search(rb"<channel_count>\s*(\d{1,18})\s*<", header)
    value = re.search(rb"<channel_format>\s*(\w+)", header)
    if not count or not value:
        raise InputError(
            f"A stream's header in {path} gives no channel count or format. Copy the file again."
        )
    check_channels(int(count[1]), f"A stream of {path}")
    return 1 + int(count[1]) * _VALUE_BYTES.get(value[1], 2)


def _stream(found: dict[str, Any], path: Path) -> Stream:
    info, times = found["info"], found["time_stamps"]
    name = _text(info, "name")
    if not np.all(np.abs(times) < _LATEST_STAMP):
        raise InputError(
            f'The stream "{name}" of {path} has damaged timestamps. Copy the file again.'
        )
    count = int(_text(info, "channel_count"))
    described = _child(_child(info, "desc"), "channels").get("channel", [])
    described = [*described, *[None] * count][:count]
    channels = [{key: _text(each, key) for key in ("label", "type", "unit")} for each in described]
    sfreq = float(_text(info, "nominal_srate"))
    resets = [int(start) for start, _ in info["clock_segments"][1:]]
    kind, origin = _text(info, "type").lower(), _text(_child(info, "desc"), "origin")
    return Stream(name, kind, sfreq, channels, times, found["time_series"], resets, origin)


def _child(element: dict[str, Any], name: str) -> dict[str, Any]:
    child = (element.get(name) or [None])[0]
    return child if isinstance(child, dict) else {}


def _text(element: object, name: str) -> str:
    text = (element.get(name) or [None])[0] if isinstance(element, dict) else None
    return text.strip() if isinstance(text, str) else ""
