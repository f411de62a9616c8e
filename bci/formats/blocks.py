"""A recording whose samples stay in its file until they are asked for."""

from collections.abc import Callable, Iterator
from typing import Any

import mne
import numpy as np

from bci.arrays import Floats, Ints
from bci.formats.details import copy_details

ReadBlock = Callable[[int, int, Ints], Floats]
"""From a first sample, a stop and some columns to (samples, columns)."""
Progress = Callable[[int, int], None]
"""Is told how much is done, and of how much."""

_BLOCK_VALUES = 2**21


def blocks(start: int, stop: int, n_channels: int) -> Iterator[tuple[int, int]]:
    """The ends of stretches that take about 16 MB each."""
    size = max(_BLOCK_VALUES // n_channels, 1)
    return ((first, min(first + size, stop)) for first in range(start, stop, size))


class BlockRaw(mne.io.BaseRaw):  # type: ignore[misc]
    """`read` gives values as MNE has them: voltages in volts."""

    def __init__(self, info: mne.Info, n_samples: int, read: ReadBlock, first: int = 0) -> None:
        super().__init__(
            info,
            first_samps=[first],
            last_samps=[first + n_samples - 1],
            filenames=[None],
            raw_extras=[{"read": read, "first": first, "width": info["nchan"]}],
            verbose="error",
        )

    def _read_segment_file(
        self, data: Floats, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        extras = self._raw_extras[fi]
        columns = np.arange(extras["width"])[idx]
        start, stop = start - extras["first"], stop - extras["first"]
        for first, last in blocks(start, stop, extras["width"]):
            data[:, first - start : last - start] = extras["read"](first, last, columns).T


def stored_values(raw: mne.io.BaseRaw, start: int, stop: int, columns: Ints) -> Floats:
    """(samples, columns) as MNE has them, with `columns` in rising order."""
    return np.asarray(raw.get_data(columns, start, stop, verbose="critical")).T


def scaled(raw: mne.io.BaseRaw, gains: Floats) -> mne.io.BaseRaw:
    """The recording with each channel multiplied by its gain."""
    if (gains == 1).all():
        return raw

    def read(start: int, stop: int, columns: Ints) -> Floats:
        return stored_values(raw, start, stop, columns) * gains[columns]

    return _taking_over(raw, BlockRaw(raw.info.copy(), raw.n_times, read, raw.first_samp))


def in_memory(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """With all its samples, and nothing left that points into the file."""
    if not isinstance(raw, BlockRaw):
        return raw.load_data()
    return _taking_over(raw, mne.io.RawArray(raw.get_data(), raw.info, raw.first_samp))


def _taking_over(old: mne.io.BaseRaw, new: mne.io.BaseRaw) -> mne.io.BaseRaw:
    marks = old.annotations
    if len(marks):
        new.annotations.append(marks.onset, marks.duration, marks.description, marks.ch_names)
    copy_details(old, new)
    return new
