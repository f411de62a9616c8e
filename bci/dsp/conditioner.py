"""From the amplifier's samples to the steps that decoders are fitted on and run on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.dsp.guard import Guard
from bci.dsp.missing import HoldMissing, is_missing
from bci.dsp.resample import Resampler
from bci.settings.protocol import GuardSettings

CONDITIONED_TYPES = ("eeg", "eog")


@dataclass(frozen=True)
class Conditioned:
    signals: Floats
    """(steps, channels) in µV at 100 Hz, without their offsets."""
    bad: Bools
    rows: Ints
    """The row of the input block that completed each step."""
    fractions: Floats
    """How far each step falls after that row, in input samples."""


class Conditioner:
    """Holds missing values, resamples, and guards against electrode faults."""

    def __init__(self, sfreq: float, types: Sequence[str], guard: GuardSettings) -> None:
        self._hold = HoldMissing(len(types))
        self._resampler = Resampler(sfreq)
        self._guard = Guard(np.array([kind != "eog" for kind in types]), guard)
        self._missing_since_step = np.zeros(len(types), dtype=bool)

    @property
    def delay(self) -> float:
        return self._resampler.delay

    def process(self, block: Floats) -> Conditioned:
        rows, fractions = self._resampler.upcoming(len(block))
        resampled = self._resampler.process(self._hold.process(block))
        signals, bad = self._guard.process(resampled, self._missing_by_step(block, rows))
        return Conditioned(signals, bad, rows, fractions)

    def _missing_by_step(self, block: Floats, rows: Ints) -> Bools:
        missing = is_missing(block)
        if not (missing.any() or self._missing_since_step.any()):
            return np.zeros((len(rows), block.shape[1]), dtype=bool)
        counts = np.cumsum(np.vstack((self._missing_since_step, missing)), axis=0)
        between_steps = np.diff(counts[[*(rows + 1), -1]], axis=0, prepend=0) > 0
        self._missing_since_step = between_steps[-1]
        return between_steps[:-1]
