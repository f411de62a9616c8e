"""Recognising a live stream's timestamps that are not in seconds."""

import numpy as np

from bci.arrays import Floats
from bci.formats.timestamps import stamp_unit, unix_unit

_ENOUGH = (16, 4)
"""Stamps, and different ones among them."""
_MOST = 4096
_TOO_FAST = 30.0


class StampUnits:
    def __init__(self, sfreq: float) -> None:
        self.unit: float | None = None
        """The seconds in one unit of the stamps, once that is known."""
        self._sfreq = sfreq
        self._first: Floats = np.empty(0)

    def in_seconds(self, stamps: Floats) -> Floats | None:
        """None while they run too fast for seconds, and their unit is not yet clear."""
        if self.unit is None and len(stamps):
            first = self._first = np.concatenate([self._first, stamps])
            is_enough = len(first) >= _ENOUGH[0] and len(np.unique(first)) >= _ENOUGH[1]
            if is_enough or len(first) > _MOST or (unix_unit(float(first[0])) or 1) < 1:
                self.unit = stamp_unit(first, self._sfreq)
            elif np.ptp(first) * self._sfreq > _TOO_FAST * len(first):
                return None
        return stamps * (self.unit or 1.0)
