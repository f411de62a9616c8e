"""Markers from a trigger channel."""

import numpy as np

from bci.arrays import Floats

LOW_BYTE = 0xFF
"""Neuroscan's event code. The bits above it may idle high."""


class Triggers:
    """A marker is a change to a new code, because a trigger channel need not idle at zero."""

    def __init__(self, column: int, mask: int = -1) -> None:
        self._column = column
        self._mask = mask
        self._last: int | None = None
        self._idle = {0}

    def find(self, data: Floats) -> list[tuple[int, str]]:
        """Each new code's row and text."""
        values = data[:, self._column]
        if not len(values) or (self._last is not None and (values == self._last).all()):
            return []
        whole = (np.abs(values) < 2**53) & (values == np.round(values))
        codes = np.where(whole, values, 0).astype(np.int64) & self._mask
        if self._last is None:
            self._last = int(codes[0])
            if self._last < 0 or self._last >= LOW_BYTE:  # lower ones may be an event under way
                self._idle.add(self._last)
        changes = np.flatnonzero(np.diff(codes, prepend=self._last))
        self._last = int(codes[-1])
        return [(int(row), str(codes[row])) for row in changes if codes[row] not in self._idle]
