"""EEG reduced to what a screen can show: the least and the greatest value of every 10 ms."""

import numpy as np
from scipy.signal import lfilter

from bci.arrays import Floats

COLUMN_RATE = 100
KEPT_COLUMNS = 2000
_BASELINE_SHARE = 0.03
"""Of each column that goes into the baseline, which is a high-pass at about 0.5 Hz."""


class Envelope:
    def __init__(self, channels: int, sfreq: float) -> None:
        self.count = 0
        self._per_column = max(sfreq / COLUMN_RATE, 1.0)
        self._ring = np.zeros((KEPT_COLUMNS, 2, channels), dtype=np.float32)
        self._pending = np.empty((0, channels))
        self._baseline: Floats | None = None

    def add(self, block: Floats) -> None:
        """(samples, channels) in µV."""
        samples = np.vstack((self._pending, block))
        columns = self.count + np.arange(int(len(samples) / self._per_column) + 2)
        edges = (columns * self._per_column).astype(np.int64)
        edges = edges[edges - edges[0] <= len(samples)] - edges[0]
        whole, self._pending = samples[: edges[-1]], samples[edges[-1] :]
        if not len(whole):
            return
        whole = np.where(np.abs(whole) < 1e9, whole, 0.0)  # false for NaN too
        low, high = (each.reduceat(whole, edges[:-1]) for each in (np.minimum, np.maximum))
        middle, kept = (low + high) / 2, 1 - _BASELINE_SHARE
        if self._baseline is None:
            self._baseline = kept * middle[:1]
        baseline, self._baseline = lfilter([_BASELINE_SHARE], [1, -kept], middle, 0, self._baseline)
        rows = (self.count + np.arange(len(middle))) % KEPT_COLUMNS
        self._ring[rows] = np.stack((low - baseline, high - baseline), axis=1)
        self.count += len(middle)

    def spread(self) -> float | None:
        """The typical channel's standard deviation over the last two seconds, once there are."""
        if self.count < 2 * COLUMN_RATE:
            return None
        return float(np.median(self.latest(2 * COLUMN_RATE, slice(None)).std(axis=(0, 1))))

    def latest(self, columns: int, channels: slice) -> Floats:
        """(at most `columns`, 2, channels): low and high, without the baseline."""
        first = max(self.count - min(columns, KEPT_COLUMNS), 0)
        rows = np.arange(first, self.count) % KEPT_COLUMNS
        return self._ring[rows, :, channels].astype(np.float64)
