"""The samples inside an XDF chunk. Each has a stamp of its own, or follows on from the last."""

import struct
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bci.arrays import Floats

_STAMP = 8


def varying_int(content: bytes, at: int) -> tuple[int, int]:
    """The number, which is -1 where it is broken, and where it ends."""
    width = content[at] if at < len(content) else 0
    stop = at + 1 + width
    if width not in (1, 4, 8) or stop > len(content):
        return -1, stop
    return int.from_bytes(content[at + 1 : stop], "little"), stop


def whole_samples(
    content: bytes, width: int, most: int, before: float, period: float
) -> tuple[int, int, float]:
    """How many samples of `width` bytes `content` begins with, where they end, and the last stamp.

    `before` is the stamp of the sample before them.
    """
    size = 1 + _STAMP + width
    count = min(len(content) // size, most)
    is_all = count == most or len(content) == count * size or content[count * size] == _STAMP
    if count and is_all and content[: count * size : size] == bytes([_STAMP]) * count:
        return count, count * size, struct.unpack_from("<d", content, (count - 1) * size + 1)[0]
    starts, end = _starts(content, width, most)
    for since, start in enumerate(reversed(starts)):
        if content[start]:
            stamp: float = struct.unpack_from("<d", content, start + 1)[0]
            return len(starts), end, stamp + since * period
    return len(starts), end, before + len(starts) * period


def decode_samples(
    content: bytes, count: int, value: np.dtype[np.generic], n: int, before: float, period: float
) -> tuple[Floats, NDArray[np.generic]]:
    """The stamps, and the values of `n` channels, of samples that are known to be whole."""
    layout = np.dtype([("flag", "u1"), ("time", "<f8"), ("values", value, (n,))])
    if len(content) == count * layout.itemsize:
        samples = np.frombuffer(content, layout)
        return samples["time"], samples["values"]
    width, raw = n * value.itemsize, np.frombuffer(content, np.uint8)
    starts = np.array(_starts(content, width, count)[0])
    stamped = raw[starts] > 0
    values = sliding_window_view(raw, width)[starts + 1 + raw[starts]].view(value)
    given = [[before]]
    if stamped.any():
        given.append(sliding_window_view(raw, _STAMP)[starts[stamped] + 1].view("<f8")[:, 0])
    rows = np.arange(count)
    since = rows - np.maximum.accumulate(np.where(stamped, rows, -1))
    return np.concatenate(given)[np.cumsum(stamped)] + since * period, values


def text_samples(
    content: bytes, count: int, n: int, before: float, period: float
) -> Iterator[tuple[float, str]]:
    """Each whole sample's stamp, and its `n` texts joined."""
    at = 0
    for _ in range(count):
        if at >= len(content) or content[at] not in (0, _STAMP) or at + content[at] >= len(content):
            return
        before = struct.unpack_from("<d", content, at + 1)[0] if content[at] else before + period
        at, texts = at + 1 + content[at], []
        for _ in range(n):
            size, start = varying_int(content, at)
            if size < 0 or (at := start + size) > len(content):
                return
            texts.append(content[start:at].decode(errors="replace"))
        yield before, " ".join(texts)


def _starts(content: bytes, width: int, most: int) -> tuple[list[int], int]:
    starts, at, size = [], 0, len(content)
    for _ in range(most):
        if at >= size or content[at] & ~_STAMP or (end := at + 1 + content[at] + width) > size:
            break
        starts.append(at)
        at = end
    return starts, at
