"""Running means that forget."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.clock import STEP_RATE


def rate_of(memories: Sequence[float]) -> Floats:
    """The share of each new step in a running mean with each of these memories, in seconds."""
    return np.asarray(-np.expm1(-1 / (STEP_RATE * np.array(memories))))


class RunningMeans:
    """m[t] = m[t−1] + rate · (x[t] − m[t−1]), with one memory in seconds for each of axis 1.

    Blocks are (samples, memories, channels), or (samples, 1, channels) for one input to all.
    Until its memory is full, each is the plain mean so far. Started from the first sample alone,
    a long one would hold that sample's noise for many seconds.
    """

    def __init__(self, memories: Sequence[float]) -> None:
        self._rates = rate_of(memories)[:, None]
        self._longest = int(1 / self._rates.min())
        self._count = 0
        self._last: Floats | float = 0.0

    def process(self, block: Floats) -> Floats:
        # Time is the last axis in memory, along which lfilter is quickest.
        means = np.empty((len(self._rates), block.shape[2], len(block))).transpose(2, 0, 1)
        filling = min(max(self._longest - self._count, 0), len(block))
        if filling:
            self._fill(block[:filling], means[:filling])
        if filling < len(block):
            self._forget(block[filling:], means[filling:])
        return means

    def _fill(self, block: Floats, means: Floats) -> None:
        counts = np.arange(self._count + 1, self._count + len(block) + 1)
        rates = np.maximum(self._rates, 1 / counts[:, None, None])
        # Not row by row into `means`: the first would touch all of a fit's fresh memory while it
        # holds the interpreter's lock, and the windows would stand still.
        filled = block * rates
        for row, kept in enumerate(1 - rates):
            filled[row] = self._last = filled[row] + kept * self._last
        means[:] = filled
        self._count += len(block)

    def _forget(self, block: Floats, means: Floats) -> None:
        inputs = cycle(np.ascontiguousarray(block.transpose(1, 2, 0)))
        states = ((1 - self._rates) * self._last)[..., None]
        for index, (rate,) in enumerate(self._rates.tolist()):
            mean, _ = signal.lfilter([rate], [1, rate - 1], next(inputs), zi=states[index])
            means[:, index] = mean.T
        self._last = means[-1].copy()
