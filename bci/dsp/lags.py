"""The lag stack. What came before the first sample counts as 0."""

import numpy as np

from bci.arrays import Floats


class Lags:
    """(samples, channels) → (samples, channels, lags), with y[t, n, k] = x[t−k, n]."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._history: Floats | None = None

    def process(self, block: Floats) -> Floats:
        windows = self.windows(block).reshape(len(block), self._count, block.shape[1])
        return windows[:, ::-1].transpose(0, 2, 1)

    def windows(self, block: Floats) -> Floats:
        """(samples, 1, lags × channels), oldest sample first: a view of overlapping rows."""
        samples, channels = block.shape
        if self._history is None:
            self._history = np.zeros((self._count - 1, channels))
        joined = np.ascontiguousarray(np.concatenate((self._history, block)))
        self._history = joined[samples:]
        # The same as sliding_window_view, whose checks take longer than a whole live step.
        shape, strides = (samples, 1, self._count * channels), (8 * channels, 0, 8)
        return np.ndarray(shape, np.float64, joined, 0, strides)


class LaggedSum:
    """y[t] = intercept + Σ_n Σ_k weights[n, k] · x[t−k, n], with no copy of the lags."""

    def __init__(self, weights: Floats, intercept: Floats) -> None:
        self._lags = Lags(weights.shape[1])
        self._weights = np.ascontiguousarray(weights[:, ::-1].T).reshape(len(intercept), -1)
        self._intercept = intercept

    def process(self, block: Floats) -> Floats:
        # A matrix product rounds differently for each block length. Row by row does not.
        output: Floats = np.vecdot(self._lags.windows(block), self._weights)
        output += self._intercept
        return output
