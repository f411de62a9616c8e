"""The published check on the muscles: does the EMG's envelope change with the velocity?"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import signal

from bci.arrays import Floats, centred_unit
from bci.calibration.chance import ALPHA, p_value
from bci.clock import STEP_RATE, steps
from bci.dsp.difference import Difference
from bci.dsp.filters import Filter, low_pass
from bci.dsp.missing import HoldMissing
from bci.dsp.stage import Chain
from bci.errors import InputError

MAX_LAG = steps(2.0)
_BAND_HZ = (5.0, 40.0)
"""The high-pass is ours: rectifying does nothing to a signal that rides on an offset."""
_WINDOW = 2 * MAX_LAG + 1
_LEAST_WINDOWS = round(1 / ALPHA)
_MOST_WINDOWS = 1000
_LONGEST_GAP = 0.1


@dataclass(frozen=True)
class CrossCorrelation:
    r: Floats
    """(lags, channels, axes), from −2 to 2 s. At a positive lag the EMG comes first."""
    null: Floats
    """(shifts, channels, axes): the largest |r| in as wide a window round each shift."""

    @property
    def largest(self) -> Floats:
        return np.asarray(np.abs(self.r).max(axis=0))

    @property
    def lag_seconds(self) -> Floats:
        return np.asarray((np.abs(self.r).argmax(axis=0) - MAX_LAG) / STEP_RATE)

    @property
    def chance(self) -> float:
        """For the largest |r| of all channels and axes, so that more channels buy no luck."""
        return float(np.quantile(self._null_largest, 1 - ALPHA, method="higher"))

    @property
    def p(self) -> Floats:
        """(channels, axes), against that same largest value."""
        return p_value(self.largest, self._null_largest[:, None, None])

    @property
    def _null_largest(self) -> Floats:
        return np.asarray(self.null.max(axis=(1, 2)))


def rectified_at(
    blocks: Iterable[tuple[Floats, Floats]], sfreq: float, channels: int, at: Floats
) -> Floats:
    """(times `at`, channels): EMG band-passed, taken to those times and rectified. NaN in gaps.

    `blocks` are times and (samples, channels), so that a long recording is never held whole.
    """
    if sfreq < 4 * _BAND_HZ[0]:
        raise InputError(f"The EMG's rate of {sfreq:g} Hz is too low to hold any muscle activity.")
    band = (_BAND_HZ[0], min(_BAND_HZ[1], 0.4 * sfreq))
    sections = signal.butter(4, band, "bandpass", fs=sfreq, output="sos")
    chain = Chain(HoldMissing(channels), Filter(sections))
    result = np.full((len(at), channels), np.nan)
    times, values = np.empty(0), np.empty((0, channels))
    for new_times, block in blocks:
        times = np.maximum.accumulate(np.concatenate((times[-1:], new_times)))
        values = np.vstack((values[-1:], chain.process(block)))
        rows = np.arange(*np.searchsorted(at, times[[0, -1]]))
        after = np.searchsorted(times, at[rows], side="right").clip(max=len(times) - 1)
        rows = rows[times[after] - times[after - 1] <= _LONGEST_GAP]
        for channel in range(channels):
            result[rows, channel] = np.abs(np.interp(at[rows], times, values[:, channel]))
    return result


def cross_correlate(rectified: Floats, velocity: Floats) -> CrossCorrelation:
    """Both are at 100 Hz, and are low-passed at 1 Hz here. Rows with a NaN are left out."""
    known = np.isfinite(rectified).all(axis=1)
    rows = int(known.sum())
    if rows < _LEAST_WINDOWS * _WINDOW:
        raise InputError(
            f"There are {rows / STEP_RATE:.0f} s of EMG, and a chance level needs "
            f"{np.ceil(_LEAST_WINDOWS * _WINDOW / STEP_RATE):.0f} s."
        )
    emg = rectified[known]
    if np.ptp(emg, axis=0).max() < 1e-6:
        raise InputError("The EMG is flat. Check its electrodes.")
    emg[0] = emg.mean(axis=0)  # where the filter starts at rest
    change = Chain(low_pass(1.0, 4), Difference()).process(emg)
    smooth = low_pass(1.0, 4).process(velocity[known])
    first, second = (np.fft.rfft(centred_unit(each), axis=0) for each in (change, smooth))
    circular = np.fft.irfft(first.conj()[:, :, None] * second[:, None], rows, axis=0)
    # Windows that do not overlap, or one lucky peak would count as many draws.
    count = min(rows // _WINDOW, _MOST_WINDOWS)
    centres = np.arange(count) * (rows // count)
    windows = circular[centres[:, None] + np.arange(-MAX_LAG, MAX_LAG + 1)]
    return CrossCorrelation(windows[0].copy(), np.abs(windows[1:]).max(axis=1))
