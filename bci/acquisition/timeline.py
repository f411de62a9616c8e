"""When each sample was measured, and which samples went missing."""

import numpy as np

from bci.acquisition.feed import Item, Samples, SourceMarker
from bci.acquisition.source import Block


class Timeline:
    def __init__(self, sfreq: float, counter_modulus: int) -> None:
        self._period = 1 / sfreq
        self._last = -np.inf

    def reconnected(self) -> None:
        """The next block comes over a new connection."""

    def place(self, block: Block, arrival: float) -> list[Item]:
        rows = np.arange(1, len(block.data) + 1)
        if not len(rows):
            return []
        if block.times is None:
            times = arrival + (rows - len(rows)) * self._period
        else:
            times = block.times + block.clock_offset
        least = rows * 0.05 * self._period
        times = np.maximum.accumulate(np.maximum(times - least, self._last)) + least
        self._last = times[-1]
        markers = [SourceMarker(times[0] + row * self._period, text) for row, text in block.markers]
        return [Samples(block.data, times, arrival), *markers]
