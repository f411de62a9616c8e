"""Leaky integrators."""

import numpy as np
from numpy.typing import ArrayLike

from bci.arrays import Floats
from bci.clock import STEP_RATE


def pole_of(seconds: ArrayLike) -> Floats:
    """What a leak with this time constant keeps from one step to the next."""
    return np.asarray(np.exp(-1 / (STEP_RATE * np.asarray(seconds))))


class LeakyBank:
    """y[t] = pole · y[t−1] + x[t], from 0, with one time constant for each of the last axis.

    An input whose last axis has length 1 goes through all of them.
    """

    def __init__(self, seconds: ArrayLike) -> None:
        self._poles = pole_of(seconds)
        self._last: Floats | float = 0.0

    def process(self, block: Floats) -> Floats:
        output = np.empty((*block.shape[:-1], len(self._poles)))
        output[:] = block
        # On live-sized blocks this loop is far quicker than a call of lfilter for each pole.
        last = self._last
        for row in output:
            row += self._poles * last
            last = row
        self._last = np.copy(last)
        return output
