"""Keeping NaN out of the filters, which would never recover from it."""

import numpy as np

from bci.arrays import Bools, Floats

_ABSURD_MICROVOLTS = 1e12
_ABSURD_POWER = _ABSURD_MICROVOLTS**2


def is_missing(block: Floats) -> Bools:
    """NaN, infinite, or so large that it would overflow further on."""
    return ~(np.abs(block) < _ABSURD_MICROVOLTS)


class HoldMissing:
    """Repeats the last good value over missing ones.

    Each channel is measured from its first good value, so one that starts late does not jump.
    """

    def __init__(self, channels: int) -> None:
        self._origin = np.full(channels, np.nan)
        self._origins = np.empty((0, channels))
        self._all_started = False
        self._last = np.zeros(channels)

    def process(self, block: Floats) -> Floats:
        if not len(block):
            return block
        # One product tells that all is well, several times as quickly as a look at each value.
        if self._all_started and np.vdot(block, block) < _ABSURD_POWER:
            if len(block) != len(self._origins):  # broadcasting costs more than subtracting
                self._origins = self._origin[None].repeat(len(block), axis=0)
            block = block - self._origins
        else:
            block = self._mend(block)
        self._last = block[-1]
        return block

    def _mend(self, block: Floats) -> Floats:
        missing = is_missing(block)
        if not self._all_started:
            first_good = block[missing.argmin(axis=0), np.arange(block.shape[1])]
            starts = np.isnan(self._origin) & ~missing.all(axis=0)
            self._origin[starts] = first_good[starts]
            self._all_started = not np.isnan(self._origin).any()
        block = block - self._origin
        if missing.any():
            rows = np.where(missing, 0, np.arange(1, len(block) + 1)[:, None])
            last_good = np.maximum.accumulate(rows, axis=0)
            block = np.take_along_axis(np.vstack((self._last, block)), last_good, axis=0)
        return block
