"""Keeping electrode faults away from the cursor."""

import numpy as np

from bci.arrays import Bools, Floats
from bci.clock import steps
from bci.dsp.difference import Difference
from bci.dsp.resample import SPAN_SECONDS
from bci.settings.protocol import GuardSettings

_WINDOW = steps(1.0)
_FLAT_STEPS = steps(0.5)
_FLAT_MICROVOLTS = 1e-6
_OVER_OWN_MEDIAN = 12.0  # 8 standard deviations of a Gaussian
_OVER_OTHERS = 4.0
_OVER_THE_NEXT = 2.5


class Guard:
    """Flags channels that pop, go flat or go missing, and lets them follow the others meanwhile.

    A pop is a jump above the set size and far above the channel's own last second, which either
    stands out from the other channels or is huge. EOG is meant to jump, so it never pops.
    The eyes move several channels at once, so a jump that is not huge must also be alone.
    Until something is flagged, the signal passes unchanged.
    """

    def __init__(self, is_eeg: Bools, settings: GuardSettings) -> None:
        channels = len(is_eeg)
        self._is_eeg = is_eeg
        self._least_pop = settings.pop_microvolts
        self._spare_eyes = settings.spare_eyes
        self._hold = steps(settings.hold_seconds)
        self._difference = Difference()
        self._step = 0
        self._sizes = np.zeros((_WINDOW, channels))
        self._floor = np.where(is_eeg, self._least_pop, np.inf)
        # Until a channel's usual size is known, only a huge jump is a pop.
        self._threshold = self._floor * _OVER_OTHERS
        self._last_moved = np.zeros(channels, dtype=np.int64)
        self._bad_until = np.zeros(channels, dtype=np.int64)
        self._was_bad = np.zeros((1, channels), dtype=bool)
        self._last_change = np.zeros((1, channels))
        self._correction = np.zeros((1, channels))

    def process(self, block: Floats, missing: Bools) -> tuple[Floats, Bools]:
        """The mended block, and which of its values were bad."""
        mended, bad = np.empty_like(block), np.empty(block.shape, dtype=bool)
        start = 0
        while start < len(block):
            # Thresholds change only at whole seconds, wherever the blocks are cut.
            part = slice(start, start + _WINDOW - self._step % _WINDOW)
            change = self._difference.process(block[part])
            bad[part] = self._flag(np.abs(change), missing[part])
            mended[part] = block[part] + self._correct(change, bad[part])
            start = part.stop
        return mended, bad

    def _flag(self, size: Floats, missing: Bools) -> Bools:
        step = self._step + np.arange(len(size))[:, None]
        moved = np.maximum.accumulate(np.where(size > _FLAT_MICROVOLTS, step, self._last_moved))
        self._last_moved = moved[-1]

        until = self._bad_until[None]
        pop = size > self._threshold
        if pop.any() or missing.any():
            others = np.median(size[:, self._is_eeg], axis=1, keepdims=True)
            pop &= size > _OVER_OTHERS * np.minimum(others, self._least_pop)
            if self._spare_eyes and size.shape[1] > 1:
                pop &= (size > _OVER_OTHERS * self._least_pop) | self._is_alone(size)
            ends = np.maximum(pop * (step + self._hold), missing * (step + steps(SPAN_SECONDS)))
            until = np.maximum.accumulate(np.maximum(until, ends))
            self._bad_until = until[-1]

        self._sizes[step[:, 0] % _WINDOW] = size
        self._step += len(size)
        if self._step % _WINDOW == 0:
            usual = np.partition(self._sizes, _WINDOW // 2, axis=0)[_WINDOW // 2]
            self._threshold = np.maximum(self._floor, _OVER_OWN_MEDIAN * usual)
        return np.asarray((step < until) | (step - moved >= _FLAT_STEPS))

    @staticmethod
    def _is_alone(size: Floats) -> Bools:
        return np.asarray(size > _OVER_THE_NEXT * np.partition(size, -2, axis=1)[:, -2:-1])

    def _correct(self, change: Floats, bad: Bools) -> Floats:
        correction = self._correction
        if bad.any():
            good = ~bad & self._is_eeg
            common = (change * good).sum(axis=1) / np.maximum(good.sum(axis=1), 1)
            # The resampler lets a pop's leading edge through one step early. Take that back.
            onset = bad & ~np.vstack((self._was_bad, bad[:-1]))
            leading_edge = onset * np.vstack((self._last_change, change[:-1]))
            amendment = bad * (common[:, None] * self._is_eeg - change) - leading_edge
            correction = np.cumsum(np.vstack((correction, amendment)), axis=0)[1:]
        self._correction, self._was_bad, self._last_change = correction[-1:], bad[-1:], change[-1:]
        return correction
