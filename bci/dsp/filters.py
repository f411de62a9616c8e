"""Recursive filters at the engine's rate."""

from functools import cache

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.clock import STEP_RATE


class Filter:
    """Second-order sections that start at rest on the first sample's value."""

    def __init__(self, sections: Floats) -> None:
        self._sections = [(section[:3], section[3:]) for section in sections]
        self._unit_rest = _unit_rest(sections.tobytes())
        self._states: list[Floats] = []

    def process(self, block: Floats) -> Floats:
        if not len(block):
            return block
        if not self._states:
            self._states = [np.multiply.outer(rest, block[0]) for rest in self._unit_rest]
        # On live-sized blocks, sosfilt spends far longer on its checks than lfilter on the work.
        for index, (b, a) in enumerate(self._sections):
            block, self._states[index] = signal.lfilter(b, a, block, 0, self._states[index])
        return block


def low_pass(cutoff_hz: float, order: int) -> Filter:
    """A Butterworth low-pass."""
    return Filter(_butterworth(cutoff_hz, order))


@cache
def _butterworth(cutoff_hz: float, order: int) -> Floats:
    return np.asarray(signal.butter(order, cutoff_hz, fs=STEP_RATE, output="sos"))


@cache
def _unit_rest(sections: bytes) -> Floats:
    """The state after an endless input of 1. Cached, as a fit starts hundreds of filters."""
    return np.asarray(signal.sosfilt_zi(np.frombuffer(sections).reshape(-1, 6)))
