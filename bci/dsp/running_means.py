"""Running means that forget."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE


class RunningMeans:
    """m[t] = m[t−1] + rate · (x[t] − m[t−1]), with one memory in seconds for each of axis 1.

    Blocks are (samples, memories, channels), or (samples, 1, channels) for one input to all.
    Until its memory is full, each is the plain mean so far. Started from the first sample alone,
    a long one would hold that sample's noise for many seconds.
    """

    def __init__(self, memories: Sequence[float]) -> None:
        self._rates = -np.expm1(-1 / (STEP_RATE * np.array(memories)))[:, None]
        self._count = 0
        self._last: Floats | float = 0.0

    def process(self, block: Floats) -> Floats:
        counts = np.arange(self._count + 1, self._count + len(block) + 1)
        rates = np.maximum(self._rates, 1 / counts[:, None, None])
        means, last = block * rates, self._last
        for mean, kept in zip(means, 1 - rates, strict=True):
            mean += kept * last
            last = mean
        self._count, self._last = self._count + len(block), np.copy(last)
        return np.asarray(means)
