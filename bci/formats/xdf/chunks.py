"""Reading back exactly what our recorder wrote, a stretch at a time.

`streams` makes the best of anyone's file. A replay must have every sample with its commands, so
here damage is refused, and a write that was cut short is left out whole.
"""

import struct
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

import numpy as np

from bci.arrays import Floats
from bci.errors import InputError
from bci.formats.xdf.writer import MAGIC, StreamHeader, Tag, sample_layout

_CHUNK_HEAD = struct.Struct("<BIH")
_SAMPLES_HEAD = struct.Struct("<IBI")
_TEXT_HEAD = struct.Struct("<BdBI")


@dataclass(frozen=True)
class _Chunk:
    offset: int
    size: int
    first: int
    count: int


class XdfIndex:
    """Where each stream's samples are, up to the last boundary chunk.

    The recorder ends every write with a boundary. What follows the last one was cut short by a
    crash, and may hold samples without the commands that came with them.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.headers: dict[int, StreamHeader] = {}
        self._chunks: dict[int, list[_Chunk]] = defaultdict(list)
        try:
            with path.open("rb") as file:
                self._scan(file, path.stat().st_size)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
        except (ValueError, struct.error, ElementTree.ParseError) as error:
            raise self._damaged() from error

    def count(self, stream: int) -> int:
        chunks = self._chunks[stream]
        return chunks[-1].first + chunks[-1].count if chunks else 0

    def numbers(
        self, stream: int, start: int = 0, stop: int | None = None
    ) -> tuple[Floats, Floats]:
        """Times, and values (samples, channels)."""
        header, chunks = self.headers[stream], self._chunks[stream]
        stop = self.count(stream) if stop is None else stop
        first = max(bisect_right(chunks, start, key=lambda chunk: chunk.first) - 1, 0)
        wanted = chunks[first : bisect_right(chunks, stop - 1, key=lambda chunk: chunk.first)]
        layout = sample_layout(header.format, len(header.channels))
        if any(chunk.size != chunk.count * layout.itemsize for chunk in wanted):
            raise self._damaged()
        skipped = wanted[0].first if wanted else 0
        samples = np.frombuffer(b"".join(self._contents(wanted)), layout)
        samples = samples[start - skipped : stop - skipped]
        return samples["time"].astype(np.float64), samples["values"].astype(np.float64)

    def texts(self, stream: int) -> Iterator[tuple[float, str]]:
        for content in self._contents(self._chunks[stream]):
            offset = 0
            while offset < len(content):
                try:
                    _, time, _, size = _TEXT_HEAD.unpack_from(content, offset)
                    offset += _TEXT_HEAD.size + size
                    yield time, content[offset - size : offset].decode()
                except (struct.error, UnicodeDecodeError) as error:
                    raise self._damaged() from error

    def _contents(self, chunks: list[_Chunk]) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            for chunk in chunks:
                file.seek(chunk.offset)
                yield file.read(chunk.size)

    def _scan(self, file: BinaryIO, file_size: int) -> None:
        if file.read(len(MAGIC)) != MAGIC:
            raise self._damaged()
        unconfirmed: list[tuple[int, int, int, int]] = []
        while len(head := file.read(_CHUNK_HEAD.size)) == _CHUNK_HEAD.size:
            length_bytes, length, tag = _CHUNK_HEAD.unpack(head)
            end = file.tell() + length - 2
            if not any(head) or (length_bytes == 4 and end > file_size):
                break  # cut short, or padded with zeros by a power cut
            if length_bytes != 4 or length < 2:
                raise self._damaged()
            if tag == Tag.STREAM_HEADER:
                (stream,) = struct.unpack("<I", file.read(4))
                self.headers[stream] = _parse_header(file.read(end - file.tell()))
            elif tag == Tag.SAMPLES:
                stream, _, count = _SAMPLES_HEAD.unpack(file.read(_SAMPLES_HEAD.size))
                unconfirmed.append((stream, file.tell(), end - file.tell(), count))
            elif tag == Tag.BOUNDARY:
                for stream, offset, size, count in unconfirmed:
                    self._chunks[stream].append(_Chunk(offset, size, self.count(stream), count))
                unconfirmed.clear()
            file.seek(end)

    def _damaged(self) -> InputError:
        return InputError(
            f"{self.path} is damaged, or was not written by a bci run. Restore it from a copy. "
            "`bci inspect` and `bci calibrate` open other programs' XDF files."
        )


def _parse_header(xml: bytes) -> StreamHeader:
    info = ElementTree.fromstring(xml)
    return StreamHeader(
        name=info.findtext("name", ""),
        type=info.findtext("type", ""),
        sfreq=float(info.findtext("nominal_srate", "0")),
        format=info.findtext("channel_format", ""),
        channels=[
            {field.tag: field.text or "" for field in channel}
            for channel in info.iterfind("desc/channels/channel")
        ],
        details={each.tag: each.text or "" for each in info.iterfind("desc/*") if not len(each)},
    )
