"""Following slow change, which would otherwise carry the cursor to a wall."""

import numpy as np

from bci.arrays import Floats
from bci.decoding.cues import SIDES
from bci.decoding.method import Model

_MEMORY_SECONDS = 60.0
_START_SECONDS = 20.0
"""What the calibration's centre counts for at the start of a stream."""
_LEVEL_SHARE = 1.2
"""Soft probabilities understate what resting or moving explains, so a long rest would fade."""
_LEAN_SECONDS = 20.0
_LEAN_HASTE = 10.0
"""A lean of one standard deviation is followed this many times faster again."""
_MOST_RATE = 0.1


class Centre:
    """A running mean of the contrasts' scores, less what resting or moving explains.

    It hurries where they lean to one side for longer than a push of the cursor takes.
    """

    def __init__(self, model: Model) -> None:
        self.scores = np.array(model["centre"])
        self._levels = _LEVEL_SHARE * model["levels"]
        self._haste = _LEAN_HASTE * np.isin(model["contrasts"], list(SIDES))
        self._lean = np.zeros(len(self.scores))
        self._memory = _START_SECONDS

    def follow(self, scores: Floats, probabilities: Floats, seconds: float) -> None:
        """The cues' `probabilities` add up to the trust in these `seconds`, and so they count."""
        trust = sum(probabilities.tolist())
        self._memory = min(self._memory + trust * seconds, _MEMORY_SECONDS)
        offsets = trust * (scores - self.scores) - probabilities.dot(self._levels)
        self._lean += seconds / _LEAN_SECONDS * (offsets - trust * self._lean)
        rates = seconds / self._memory * (1 + self._haste * self._lean * self._lean)
        self.scores += np.minimum(rates, _MOST_RATE) * offsets
