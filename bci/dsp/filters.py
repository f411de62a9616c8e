"""Recursive filters that stream."""

from functools import cache

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.clock import STEP_RATE

_FRAME = 16


class Filter:
    """Second-order sections that start at rest on the first sample's value. Input must be finite.

    On live-sized blocks, a SciPy call spends ten times as long on its checks as on the work. So
    the filter is one matrix, from its state and a frame of input to that frame's output and the
    next state. Frames lie at fixed places in the stream, and one that is not yet full is worked
    out in full all the same, so even the rounding does not depend on the blocks.
    """

    def __init__(self, sections: Floats) -> None:
        self._matrix, self._unit_rest = _frame_matrix(sections.tobytes())
        self._work: Floats | None = None
        self._filled = 0

    def process(self, block: Floats) -> Floats:
        if not len(block):
            return block
        if self._work is None:
            rest = np.multiply.outer(self._unit_rest, block[0])
            self._work = np.concatenate((np.zeros((_FRAME, *block.shape[1:])), rest))
        room = _FRAME - self._filled
        if len(block) <= room:
            return self._fill(self._work, block)
        output = np.empty(block.shape)
        output[:room] = self._fill(self._work, block[:room])
        for start in range(room, len(block), _FRAME):
            output[start : start + _FRAME] = self._fill(self._work, block[start : start + _FRAME])
        return output

    def _fill(self, work: Floats, part: Floats) -> Floats:
        start, stop = self._filled, self._filled + len(part)
        work[start:stop] = part
        result: Floats = self._matrix.dot(work)
        if stop == _FRAME:
            work[_FRAME:] = result[_FRAME:]
        self._filled = stop % _FRAME
        return result[start:stop]


def low_pass(cutoff_hz: float, order: int) -> Filter:
    """A Butterworth low-pass."""
    return Filter(butterworth(cutoff_hz, order))


@cache
def butterworth(cutoff_hz: float, order: int) -> Floats:
    """The second-order sections of a low-pass."""
    return np.asarray(signal.butter(order, cutoff_hz, fs=STEP_RATE, output="sos"))


@cache
def _frame_matrix(section_bytes: bytes) -> tuple[Floats, Floats]:
    """The matrix, and the state after an endless input of 1. A fit starts hundreds of filters."""
    sections = np.frombuffer(section_bytes).reshape(-1, 6).copy()
    return frame_matrix(sections, _FRAME), signal.sosfilt_zi(sections).ravel()


def frame_matrix(sections: Floats, frame: int) -> Floats:
    """From `frame` inputs and then the filter's state, to their outputs and then the next state."""
    unit = np.eye(frame + 2 * len(sections))
    states = unit[frame:].reshape(len(sections), 2, -1)
    outputs, states = signal.sosfilt(sections, unit[:frame], axis=0, zi=states)
    return np.vstack((outputs, states.reshape(-1, len(unit))))
