"""The chunks of an XDF 1.0 file, as bytes to append. No library writes XDF as it goes."""

import re
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from xml.etree import ElementTree

import numpy as np

from bci.arrays import Floats

MAGIC = b"XDF:"
VALUE_TYPES = {
    **{"int8": "<i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"},
    **{"float32": "<f4", "double64": "<f8"},
}
BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


@dataclass(frozen=True)
class StreamHeader:
    name: str
    type: str
    sfreq: float
    format: str
    """`float32`, `double64` or `string`."""
    channels: Sequence[Mapping[str, str]]
    """Each with its `label`, `type` and `unit`."""
    details: Mapping[str, str] = field(default_factory=dict)


def sample_layout(value_format: str, channels: int) -> np.dtype[np.void]:
    """Every sample has its own timestamp, so all are of one size and read as one array."""
    values = ("values", VALUE_TYPES[value_format], (channels,))
    return np.dtype([("stamp_bytes", "u1"), ("time", "<f8"), values])


def file_header() -> bytes:
    return MAGIC + _chunk(Tag.FILE_HEADER, _xml(_element("info", {"version": "1.0"})))


def stream_header(stream: int, header: StreamHeader) -> bytes:
    info = _element(
        "info",
        {
            "name": header.name,
            "type": header.type,
            "channel_count": len(header.channels),
            "nominal_srate": header.sfreq,
            "channel_format": header.format,
            "source_id": f"bci-{stream}",
        },
    )
    description = _element("desc", header.details)
    channels = ElementTree.SubElement(description, "channels")
    channels.extend(_element("channel", channel) for channel in header.channels)
    if header.sfreq:
        # Without this, readers fit one line through a short gap, and move every stamp near it.
        description.append(_element("synchronization", {"can_drop_samples": "true"}))
    info.append(description)
    return _chunk(Tag.STREAM_HEADER, struct.pack("<I", stream) + _xml(info))


def numeric_samples(stream: int, header: StreamHeader, times: Floats, values: Floats) -> bytes:
    samples = np.empty(len(times), sample_layout(header.format, len(header.channels)))
    samples["stamp_bytes"], samples["time"] = 8, times
    with np.errstate(over="ignore"):
        samples["values"] = values
    return _chunk(Tag.SAMPLES, struct.pack("<IBI", stream, 4, len(times)) + samples.tobytes())


def text_samples(stream: int, texts: Sequence[tuple[float, str]]) -> bytes:
    parts = [struct.pack("<IBI", stream, 4, len(texts))]
    for time, text in texts:
        encoded = text.encode()
        parts += [struct.pack("<BdBI", 8, time, 4, len(encoded)), encoded]
    return _chunk(Tag.SAMPLES, b"".join(parts))


def clock_offset(stream: int, time: float, offset: float = 0.0) -> bytes:
    """With no `offset`, it says that the stream is on the recorder's clock already."""
    return _chunk(Tag.CLOCK_OFFSET, struct.pack("<Idd", stream, time, offset))


def boundary() -> bytes:
    return _chunk(Tag.BOUNDARY, BOUNDARY_MARK)


def stream_footer(stream: int, first: float, last: float, count: int) -> bytes:
    fields = {"first_timestamp": first, "last_timestamp": last, "sample_count": count}
    return _chunk(Tag.STREAM_FOOTER, struct.pack("<I", stream) + _xml(_element("info", fields)))


def _chunk(tag: Tag, content: bytes) -> bytes:
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def _element(name: str, fields: Mapping[str, object]) -> ElementTree.Element:
    element = ElementTree.Element(name)
    for key, value in fields.items():
        ElementTree.SubElement(element, key).text = _NOT_IN_XML.sub("\ufffd", str(value))
    return element


def _xml(element: ElementTree.Element) -> bytes:
    return b'<?xml version="1.0"?>' + ElementTree.tostring(element, encoding="unicode").encode()
