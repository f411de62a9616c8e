"""Neuroscan `.cnt` files. MNE reads them, once told the width of a sample, which no field gives."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import mne
import numpy as np

from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.limits import check_channels
from bci.formats.signals import mark_boundaries

_SETUP_BYTES = 900
_CHANNEL_BYTES = 75
_LARGE_FILE = 2e9  # Beyond this, the header's place of the event table has overflowed.
_PROBE_BYTES = 2**18
_PROBES = 8
_BREAK_EVENTS = (0xB, 0xE)  # A DC correction, and a pause of the recording.


@dataclass(frozen=True)
class _Layout:
    n_channels: int
    stated_samples: int
    run_bytes: int
    """Old SynAmps files hold this many bytes of one channel at a time. Otherwise 0."""
    start: int
    stop: int

    def n_samples(self, width: int) -> int:
        return (self.stop - self.start) // (width * self.n_channels)


def read_cnt(path: Path) -> mne.io.BaseRaw:
    size = path.stat().st_size
    with path.open("rb") as file:
        if file.read(4) in (b"RIFF", b"RF64"):
            return mne.io.read_raw_ant(path)
        layout = _read_layout(file, size, path)
        width = _sample_width(file, layout, path)
        held = layout.n_samples(width)
        stated_stop = layout.start + layout.stated_samples * width * layout.n_channels
        file.seek(layout.stop if size < _LARGE_FILE else min(max(stated_stop, 0), size))
        breaks = _breaks(file, layout, width, size, path)
        stated = layout.stated_samples
        trusted = size >= _LARGE_FILE or 0.9 * held <= stated <= held
        trusted = trusted or (0 < stated < held and _are_zeros(file, stated_stop, layout.stop))
    raw = mne.io.read_raw_cnt(path, data_format=f"int{8 * width}", recompute_n_samples=not trusted)
    if layout.run_bytes:
        raw.load_data()  # MNE cannot read a part of these
    mark_boundaries(raw, (sample for sample in breaks if 0 < sample < raw.n_times))
    if size < _LARGE_FILE and stated > 0 and abs(held - stated) > 0.1 * raw.info["sfreq"]:
        outcome = "The rest is left out as filler" if trusted else "All of them are read"
        details_of(raw).warnings.append(
            f"The header counts {stated} samples, and the file has room for {held}. {outcome}."
        )
    return raw


def _are_zeros(file: BinaryIO, start: int, stop: int) -> bool:
    file.seek(start)
    sizes = (min(_PROBE_BYTES, stop - at) for at in range(start, stop, _PROBE_BYTES))
    return not any(file.read(size).strip(b"\0") for size in sizes)


def _read_layout(file: BinaryIO, size: int, path: Path) -> _Layout:
    file.seek(0)
    setup = file.read(_SETUP_BYTES)
    if len(setup) < _SETUP_BYTES:
        raise InputError(f"{path} is too short to be a Neuroscan file. Copy it again.")
    (n_channels,) = struct.unpack_from("<H", setup, 370)
    (stated_samples,) = struct.unpack_from("<i", setup, 864)
    event_table, _, run_bytes = struct.unpack_from("<ifi", setup, 886)
    check_channels(n_channels, path)
    start = _SETUP_BYTES + _CHANNEL_BYTES * n_channels
    stop = event_table if size < _LARGE_FILE else size
    if not start < stop <= size or run_bytes * n_channels > size:
        raise InputError(
            f"{path} is cut short, or is not a Neuroscan file: it has {size} bytes, and its "
            f"samples should lie from byte {start} to {stop}. Copy or export it again."
        )
    return _Layout(n_channels, stated_samples, run_bytes if run_bytes > 4 else 0, start, stop)


def _sample_width(file: BinaryIO, layout: _Layout, path: Path) -> int:
    """2 or 4 bytes. The signal decides, since the header's sample count is often wrong."""
    narrow, wide = (_roughness(file, layout, width) for width in (2, 4))
    if abs(narrow - wide) > 0.02 * max(narrow, wide):
        return 2 if narrow < wide else 4
    for width in (2, 4):
        if layout.stated_samples == layout.n_samples(width):
            return width
    if (layout.stop - layout.start) % (4 * layout.n_channels):
        return 2
    raise InputError(
        f"Neither the header nor the signal of {path} tells whether its samples have 16 or 32 "
        "bits. Export it as EDF, or read it with mne.io.read_raw_cnt and save it as FIF."
    )


def _roughness(file: BinaryIO, layout: _Layout, width: int) -> float:
    """The bits that it takes to write down each step of each channel, at a guess of the width.

    A wrong guess joins two channels into one, or splits one in two: both make the steps larger.
    """
    run = layout.run_bytes // 4 * 4 or width
    frame = layout.n_channels * max(run, 4)
    frames = (layout.stop - layout.start) // frame
    count = min(frames, max(_PROBE_BYTES // frame, 2))
    if not count:
        return 0.0
    bits = 0.0
    for first in np.unique(np.linspace(0, frames - count, _PROBES).astype(int)):
        file.seek(layout.start + int(first) * frame)
        runs = np.frombuffer(file.read(count * frame), f"<i{width}")
        by_channel = runs.reshape(-1, layout.n_channels, run // width).transpose(1, 0, 2)
        steps = np.diff(by_channel.reshape(layout.n_channels, -1).astype(float))
        if steps.size:
            bits += float(np.log2(1 + np.abs(steps)).mean()) / width
    return bits


def _breaks(file: BinaryIO, layout: _Layout, width: int, size: int, path: Path) -> list[int]:
    """The samples at which the event table marks a break, which MNE does not report."""
    kind, length, _ = struct.unpack("<BIi", file.read(9).ljust(9, b"\xff"))
    if kind not in (1, 2, 3) or file.tell() + length > size:
        raise InputError(
            f"The table of events at the end of {path} is damaged or cut short. "
            "Copy or export the file again."
        )
    table = file.read(length)
    step = 8 if kind == 1 else 19
    events = (struct.unpack_from("<3xBi", table, at) for at in range(0, len(table) - 7, step))
    return [
        offset if kind == 3 else (offset - layout.start) // (width * layout.n_channels)
        for flags, offset in events
        if flags >> 4 in _BREAK_EVENTS
    ]
