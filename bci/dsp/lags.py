"""The lag stack. What came before the first sample counts as 0."""

import numpy as np

from bci.arrays import Floats

_SPARE_ROWS = 100


class Lags:
    """(samples, channels) → (samples, channels, lags), with y[t, n, k] = x[t−k, n]."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._rows = np.empty((0, 0))
        self._end = 0

    def process(self, block: Floats) -> Floats:
        windows = self.windows(block).reshape(len(block), self._count, block.shape[1])
        return windows[:, ::-1].transpose(0, 2, 1)

    def windows(self, block: Floats) -> Floats:
        """(samples, 1, lags × channels), oldest sample first: a view of overlapping rows."""
        samples, channels = block.shape
        kept, rows, end = self._count - 1, self._rows, self._end
        if end + samples >= len(rows):
            # Always a new array, so that views which were handed out stay right.
            history = rows[end - kept : end] if end else 0.0
            self._rows = rows = np.empty((kept + samples + _SPARE_ROWS, channels))
            rows[:kept], end = history, kept
        self._end = end + samples
        rows[end : end + samples] = block
        # The same as sliding_window_view, whose checks take longer than a whole live step.
        shape, strides = (samples, 1, self._count * channels), (8 * channels, 0, 8)
        return np.ndarray(shape, np.float64, rows, 8 * channels * (end - kept), strides)


class LaggedSum:
    """y[t] = intercept + Σ_n Σ_k weights[n, k] · x[t−k, n], with no copy of the lags."""

    def __init__(self, weights: Floats, intercept: Floats) -> None:
        self._lags = Lags(weights.shape[1])
        self._weights = np.ascontiguousarray(weights[:, ::-1].T).reshape(len(intercept), -1)
        self._intercept = intercept
        self._intercepts = intercept[None]

    def process(self, block: Floats) -> Floats:
        # A matrix product rounds differently for each block length. Row by row does not.
        output: Floats = np.vecdot(self._lags.windows(block), self._weights)
        if len(block) != len(self._intercepts):  # broadcasting costs more than adding
            self._intercepts = self._intercept[None].repeat(len(block), axis=0)
        output += self._intercepts
        return output
