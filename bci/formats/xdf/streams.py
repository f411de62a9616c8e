"""Finding the streams of anyone's XDF file, also where it is cut short, damaged or padded.

pyxdf holds a whole file in memory twice, and trusts the sizes of broken chunks.
"""

import re
import struct
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO
from xml.etree.ElementTree import ParseError

import numpy as np
from numpy.typing import NDArray

from bci.arrays import Floats, Ints
from bci.errors import InputError
from bci.formats.blocks import Progress
from bci.formats.limits import check_header_size
from bci.formats.stream_description import StreamDescription, describe_stream
from bci.formats.xdf import samples
from bci.formats.xdf.writer import BOUNDARY_MARK, MAGIC, VALUE_TYPES, Tag

_PIECE_BYTES = 2**20
_HEAD_BYTES = 24
"""Enough for a chunk's length, tag, stream and count of samples."""


class Stream:
    """Where one stream's samples lie in the file. Those of texts are held here."""

    def __init__(self, path: Path, description: StreamDescription) -> None:
        self.description = description
        self.count = self._held = 0
        self.texts: list[tuple[float, str]] = []
        self.offsets: list[tuple[float, float]] = []
        """When the recorder compared the clocks, and what it must add to the stream's."""
        self.stated_count: int | None = None
        self._path = path
        self._value = np.dtype(VALUE_TYPES.get(description.format, "u1"))
        self._n = len(description.described)
        self._period = 1 / description.sfreq if description.sfreq > 0 else 0.0
        self._last = 0.0
        # For each piece: where it lies, its bytes, its first sample, and the stamp before that.
        self._places, self._sizes, self._firsts = array("q"), array("q"), array("q")
        self._befores = array("d")

    def stamps(self, start: int, stop: int) -> Floats:
        """As written."""
        if self.description.format == "string":
            return np.array([time for time, _ in self.texts[start:stop]])
        parts = [times.copy() for times, _ in self._pieces(start, stop)]
        return np.concatenate(parts) if parts else np.empty(0)

    def values(self, start: int, stop: int, columns: Ints) -> Floats:
        values, at = np.empty((stop - start, len(columns))), 0
        for _, part in self._pieces(start, stop):
            values[at : at + len(part)] = part if len(columns) == self._n else part[:, columns]
            at += len(part)
        return values

    def take_chunk(self, file: BinaryIO, count: int, start: int, stop: int, is_cut: bool) -> bool:
        """Notes its samples if they fill it, or else those before `stop` if it `is_cut` there."""
        if self.description.format == "string":
            file.seek(start)
            content = file.read(stop - start)
            texts = list(samples.text_samples(content, count, self._n, self._last, self._period))
            if len(texts) < count and not is_cut:
                return False
            self.texts += texts
            self.count, self._last = len(self.texts), texts[-1][0] if texts else self._last
            return True
        width, pieces, left, last = self._n * self._value.itemsize, [], count, self._last
        while left and start < stop:
            file.seek(start)
            content = file.read(min(stop - start, _PIECE_BYTES))
            taken, size, newest = samples.whole_samples(content, width, left, last, self._period)
            if not taken:
                break
            pieces.append((start, size, taken, last))
            start, left, last = start + size, left - taken, newest
        if (left or start != stop) and not is_cut:
            return False
        for place, size, taken, before in pieces:
            self._places.append(place)
            self._sizes.append(size)
            self._firsts.append(self._held)
            self._befores.append(before)
            self.count = self._held = self._held + taken
        self._last = last
        return True

    def _pieces(self, start: int, stop: int) -> Iterator[tuple[Floats, NDArray[np.generic]]]:
        """Short chunks are decoded many at a time."""
        stop = min(stop, self.count)
        at, end = bisect_right(self._firsts, start) - 1, bisect_right(self._firsts, stop - 1)
        with self._path.open("rb") as file:
            while start < stop and at < end:
                first, before, parts, size = self._firsts[at], self._befores[at], [], 0
                while at < end and size < _PIECE_BYTES:
                    file.seek(self._places[at])
                    parts.append(file.read(self._sizes[at]))
                    size, at = size + self._sizes[at], at + 1
                content = b"".join(parts)
                count = (self._firsts[at] if at < len(self._firsts) else self._held) - first
                times, values = samples.decode_samples(
                    content, count, self._value, self._n, before, self._period
                )
                rows = slice(max(start - first, 0), stop - first)
                yield times[rows], values[rows]


def find_streams(path: Path, progress: Progress | None = None) -> tuple[list[Stream], int]:
    """The streams, and how many bytes could not be read."""
    streams: dict[bytes, Stream] = {}
    size, at, lost = path.stat().st_size, len(MAGIC), 0
    with path.open("rb") as file:
        zeros = _start_of_last_zeros(file, size)
        while at < size:
            file.seek(at)
            head = file.read(_HEAD_BYTES)
            length, start = samples.varying_int(head, 0)
            stop = at + start + length
            if length >= 2 and stop <= size:
                # A power cut can leave a file at its full length, with zeros for its last part.
                body, is_padded = head[start:], zeros < stop < size
                if not is_padded and _take(file, body, at + start, stop, streams, path):
                    at = stop
                    if progress:
                        progress(at, size)
                    continue
                if at < zeros < stop:
                    _take_samples(file, body, at + start, zeros, streams, is_cut=True)
            resumed = _after_next_boundary(file, at, size)
            lost, at = lost + resumed - at, resumed
    return list(streams.values()), lost


def _take(
    file: BinaryIO, head: bytes, start: int, stop: int, streams: dict[bytes, Stream], path: Path
) -> bool:
    """Whether the chunk is sound. `head` is the beginning of what lies from `start` to `stop`."""
    tag, key = int.from_bytes(head[:2], "little"), head[2:6]
    if tag == Tag.SAMPLES:
        return _take_samples(file, head, start, stop, streams, is_cut=False)
    if tag not in (Tag.STREAM_HEADER, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER):
        return True
    if stop - start < 6 or (tag != Tag.STREAM_HEADER and key not in streams):
        return False
    check_header_size(stop - start, path)
    file.seek(start + 6)
    content = file.read(stop - start - 6)
    if tag == Tag.STREAM_HEADER:
        streams[key] = Stream(path, _description(content, path))
    elif tag == Tag.STREAM_FOOTER:
        stated = re.search(rb"<sample_count>\s*(\d{1,18})", content)
        streams[key].stated_count = int(stated[1]) if stated else None
    elif len(content) != 16:
        return False
    else:
        streams[key].offsets.append(struct.unpack("<dd", content))
    return True


def _take_samples(
    file: BinaryIO, head: bytes, start: int, stop: int, streams: dict[bytes, Stream], is_cut: bool
) -> bool:
    count, skipped = samples.varying_int(head, 6)
    stream = streams.get(head[2:6]) if head[:2] == struct.pack("<H", Tag.SAMPLES) else None
    if stream is None or count < 0 or start + skipped > stop:
        return False
    return stream.take_chunk(file, count, start + skipped, stop, is_cut)


def _description(xml: bytes, path: Path) -> StreamDescription:
    try:
        description = describe_stream(xml, f"A stream of {path}")
    except InputError:
        raise
    except (ValueError, ParseError):
        description = None
    if description is None or description.format not in (*VALUE_TYPES, "string"):
        raise InputError(
            f"A stream's header in {path} is damaged, or gives no channel count, rate or format. "
            "Copy the file again."
        )
    return description


def _start_of_last_zeros(file: BinaryIO, size: int) -> int:
    while size:
        file.seek(start := max(size - _PIECE_BYTES, 0))
        if kept := len(file.read(size - start).rstrip(b"\0")):
            return start + kept
        size = start
    return 0


def _after_next_boundary(file: BinaryIO, at: int, size: int) -> int:
    for start in range(at, size, _PIECE_BYTES):
        file.seek(start)
        if (mark := file.read(_PIECE_BYTES + len(BOUNDARY_MARK)).find(BOUNDARY_MARK)) >= 0:
            return start + mark + len(BOUNDARY_MARK)
    return size
