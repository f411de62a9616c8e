"""The lag stack."""

import numpy as np

from bci.arrays import Floats


class Lags:
    """(samples, channels) → (samples, channels, lags), with y[t, n, k] = x[t−k, n].

    What came before the first sample counts as 0. The result is a view of overlapping rows.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._history: Floats | None = None

    def process(self, block: Floats) -> Floats:
        samples, channels = block.shape
        if not samples:
            return np.empty((0, channels, self._count))
        if self._history is None:
            self._history = np.zeros((self._count - 1, channels))
        joined = np.ascontiguousarray(np.concatenate((self._history, block)))
        self._history = joined[samples:]
        row, column = joined.itemsize * channels, joined.itemsize
        # The same as sliding_window_view, whose checks would double a live step's time.
        return np.ndarray(
            (samples, channels, self._count),
            buffer=joined.data,
            offset=(self._count - 1) * row,
            strides=(row, column, -row),
        )
