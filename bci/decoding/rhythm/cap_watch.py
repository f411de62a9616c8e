"""Telling when the EEG is unlike the calibration's, and doing without a faulty electrode."""

import math

import numpy as np

from bci.arrays import Bools, Floats
from bci.decoding.method import Model

_NOISY, _QUIET_AGAIN = 8.0, 3.0
"""A channel's surprise, in multiples of what is usual now."""
_SILENT = 0.02
"""Of the median channel's power."""
_LOUDNESS_KEPT = 0.7
_LEVEL_SECONDS = 20.0
_LEVEL_START_SECONDS = 2.0
_LEVEL_MOST_CHANGE = 1.0
"""In logarithms. A burst moves the level little, and a lasting change gets there all the same."""


class CapWatch:
    """A channel's surprise is the power, in the highest band, that the others do not predict.

    It is about 1 in the calibration. A fault raises one channel's, and muscles raise many. A
    faulty channel is replaced by what the others predict, and the filters are given back the mean
    power of what they do not. So the decoder loses that channel's news, and gains no bias.
    """

    def __init__(self, model: Model) -> None:
        self._filters: Floats = model["filters"]
        # A filter's usual power is 1, and lies under the mean power that the precision speaks of.
        self._mean_power = np.sum(self._filters * (model["covariance"] @ self._filters), axis=1)
        self._precision: Floats = model["precision"]
        self._surprise_scale: Floats = model["surprise_scale"]
        channels = len(self._surprise_scale)
        self._noisy = np.zeros(channels, dtype=bool)
        self._loudness = np.zeros(channels)
        self._silent: Bools | None = None
        self._most_noisy = channels // 4
        self._seconds = _LEVEL_START_SECONDS
        self.level = 1.0
        """The mean surprise that has been usual of late."""
        self._leave_out(self._noisy.copy())

    def listen(self, highest_band: Floats) -> None:
        """Takes some recent (steps, channels). An electrode that is off may be almost silent."""
        self._loudness = _LOUDNESS_KEPT * self._loudness + np.vecdot(highest_band.T, highest_band.T)
        ranked = sorted(self._loudness.tolist())
        least = _SILENT * ranked[len(ranked) // 2]
        self._silent = self._loudness < least if ranked[0] < least else None

    def review(self, surprise: Floats, mean: float, flagged: Bools | None, seconds: float) -> bool:
        """Takes in the last `seconds`. True if a channel has just been found noisy."""
        self._seconds = min(self._seconds + seconds, _LEVEL_SECONDS)
        change = max(min(math.log(mean / self.level), _LEVEL_MOST_CHANGE), -_LEVEL_MOST_CHANGE)
        self.level *= 1.0 if self.blind else math.exp(change * seconds / self._seconds)
        if self._silent is not None:
            flagged = self._silent if flagged is None else flagged | self._silent
        if flagged is None and self._all_in and surprise.max() < _NOISY * self.level:
            return False
        self._noisy &= surprise > _QUIET_AGAIN * self.level
        worst = int(np.argmax(surprise * ~self._out))
        found = surprise[worst] > _NOISY * self.level and self._noisy.sum() < self._most_noisy
        found = found and not self._out[worst]
        self._noisy[worst] |= found
        out = self._noisy.copy() if flagged is None else self._noisy | flagged
        if (out != self._out).any():
            self._leave_out(out)
        return bool(found)

    def _leave_out(self, out: Bools) -> None:
        """Sets `mixing`, `missing_power` and `pooling`."""
        bands, channels, count = self._filters.shape
        self._out, self._all_in = out, not out.any()
        self.blind = 2 * out.sum() > channels
        """Too few channels are left to steer by."""
        out = out & (not self.blind)
        self.mixing = np.zeros((bands * channels, bands * count + channels))
        """From the band-passed channels, band by band, to the filters and then the surprises."""
        self.missing_power = np.zeros(bands * count + channels)
        for band, (filters, precision) in enumerate(
            zip(self._filters, self._precision, strict=True)
        ):
            unknown = np.linalg.pinv(precision[np.ix_(out, out)], hermitian=True)
            mending = np.eye(channels)
            mending[:, out] -= precision[:, out] @ unknown
            rows = slice(band * channels, (band + 1) * channels)
            columns = slice(band * count, (band + 1) * count)
            self.mixing[rows, columns] = mending @ filters
            missing = np.sum(filters[out] * (unknown @ filters[out]), axis=0)
            self.missing_power[columns] = missing / np.maximum(self._mean_power[band], 1)
        # A channel that is left out stays under watch, so that it can come back.
        errors = np.where(out, np.eye(channels) - mending, mending @ precision)
        spread = np.diag(mending @ precision).copy()
        spread[out] = np.diag(unknown)
        self.mixing[rows, -channels:] = errors * self._surprise_scale / np.sqrt(spread + 1e-300)
        self.pooling = ~out / np.sum(~out)
        """Gives the mean surprise of the channels that are in use."""
