"""Event codes from a trigger channel, live or in a file."""

import numpy as np

from bci.arrays import Floats
from bci.channels import channel_key

LOW_BYTE = 0xFF
"""Neuroscan's event code. The bits above it may idle high."""
ALL_BITS = -1
_BIOSEMI_CODE = 0xFFFF
_ROUNDING = 1e-3


def code_bits(name: str) -> int:
    """The bits of a trigger channel that hold the code. BioSemi has its own state above them."""
    return _BIOSEMI_CODE if channel_key(name) in ("STATUS", "TRIG1") else ALL_BITS


def board_markers(values: Floats) -> list[tuple[int, str]]:
    """Rows and texts from BrainFlow's marker row, where each value other than 0 is an event."""
    return [(int(row), f"{values[row]:.12g}") for row in np.flatnonzero(np.nan_to_num(values))]


class Triggers:
    """A marker is a change to a new code, because a trigger channel need not idle at zero."""

    def __init__(self, column: int, mask: int = ALL_BITS, *, from_start: bool = False) -> None:
        """With `from_start`, a pulse that is under way at the first sample counts too."""
        self._from_start = from_start
        self.always_on = 0
        """The bits above the low byte that have never been off: inputs with nothing on them."""
        self._column = column
        self._mask = mask
        self._last: int | None = None
        self._idle = {0, -1}

    def find(self, data: Floats) -> list[tuple[int, str]]:
        """Each new code's row and text."""
        values = data[:, self._column]
        if not len(values) or (self._last is not None and (values == self._last).all()):
            return []
        with np.errstate(invalid="ignore"):
            nearest = np.round(values)
            whole = (np.abs(values) < 2**53) & (np.abs(values - nearest) < _ROUNDING)
        levels = np.where(whole, nearest, 0).astype(np.int64) & self._mask
        if self._last is None:
            self._begin(int(levels[0]))
            if self._from_start and 0 < levels[0] < LOW_BYTE and not levels.all():
                self._last = 0
        changes = np.flatnonzero(np.diff(levels, prepend=self._last or 0))
        self._last = int(levels[-1])
        codes = [(int(row), self._code(int(levels[row]))) for row in changes]
        return [(row, str(code)) for row, code in codes if code]

    def _begin(self, level: int) -> None:
        self._last = level
        low = level & LOW_BYTE
        if level > LOW_BYTE and low != LOW_BYTE and (not low or level & 0xFF00 == 0xFF00):
            self.always_on = level - low
        elif level < 0 or low == LOW_BYTE:  # any other may be an event under way
            self._idle.add(level)

    def _code(self, level: int) -> int:
        self.always_on &= level
        return 0 if level in self._idle else level & ~self.always_on
