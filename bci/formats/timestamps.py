"""Making sense of timestamps that jitter, come in bursts, pause or start again."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bci.arrays import Floats

_LONGEST_BRIDGE = 0.25
SMOOTHING_SECONDS = 10.0
_CLOCK_UNITS = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}


def mean_step(times: Floats) -> float:
    """The time from sample to sample, pauses aside. NaN for fewer than two samples."""
    steps = np.diff(times)
    if not len(steps):
        return np.nan
    # A burst takes less than a second, however many samples share its stamp.
    longest = max(1.0, 3 * float(np.quantile(np.abs(steps), 0.9, method="lower")))
    return float(steps[np.abs(steps) <= longest].mean())


def stamp_unit(times: Floats, sfreq: float = 0.0) -> float:
    """The seconds in one unit of the stamps: 1, unless they clearly are ms, µs, ns or a count."""
    if len(times) and (unit := unix_unit(float(times[0]))) and (unit < 1 or not sfreq):
        return unit
    steps = np.diff(times)
    if not sfreq > 0 or np.count_nonzero(steps > 0) < 3:
        return 1.0
    if sfreq > 3 and 2 * np.count_nonzero(steps == 1) > len(steps):
        return 1 / sfreq
    # The longest steps may be pauses.
    usual = np.sort(np.maximum(steps, 0))[: -1 - np.count_nonzero(steps > 0) // 10].mean()
    return next((unit for unit in _CLOCK_UNITS if 0.2 < usual * unit * sfreq < 3), 1.0)


def unix_unit(stamp: float) -> float | None:
    """Unix time shows its unit by its size, for any date from 2001 to 2096."""
    return next((unit for unit in _CLOCK_UNITS if 1e9 < stamp * unit < 4e9), None)


def unit_name(seconds: float) -> str:
    """Of what `stamp_unit` gives."""
    return _CLOCK_UNITS.get(seconds, "samples")


def find_breaks(times: Floats, shortest: float = 0.0) -> list[int]:
    """The samples before which more than `shortest` seconds are missing, or the clock went back.

    A late burst is no break, because the samples after it catch up.
    """
    from scipy.ndimage import minimum_filter1d  # slow to load, and not needed live

    period = mean_step(times)
    if not period > 0:
        return []
    steps = np.diff(times)
    window = int(np.clip(1 / period, 4, max(len(steps) // 8, 4)))
    usual = float(np.median(np.maximum.reduceat(steps, np.arange(0, len(steps), window))))
    odd = (steps > max(1.5 * usual, period + shortest)) | (steps < -max(usual, shortest))
    if not odd.any():
        return []
    lateness = times - _steady_period(times, period, window) * np.arange(len(times))
    before = minimum_filter1d(lateness, window, origin=(window - 1) // 2, mode="nearest")[:-1]
    after = minimum_filter1d(lateness, window, origin=-(window // 2), mode="nearest")[1:]
    lasting = np.abs(after - before) > max(usual, shortest) / 2
    return [int(index) + 1 for index in np.flatnonzero(odd & lasting)]


def _steady_period(times: Floats, rough: float, window: int) -> float:
    """The period between each window's least delayed samples. No loss or burst sways it."""
    count = len(times) // window
    if count < 4:
        return float(np.median(np.diff(times)))
    lateness = (times - rough * np.arange(len(times)))[: count * window]
    prompt = lateness.reshape(count, window).argmin(axis=1) + window * np.arange(count)
    return float(np.median(np.diff(times[prompt]) / np.diff(prompt)))


def without_jitter(times: Floats, cuts: Sequence[int]) -> Floats:
    """Evenly rising times for each stretch between `cuts`. They still follow a drifting clock."""
    from scipy.ndimage import uniform_filter1d

    smooth = times.copy()
    for start, stop in pairwise([0, *cuts, len(times)]):
        if stop - start < 3:
            continue
        stretch = times[start:stop]
        index = np.arange(len(stretch)) - (len(stretch) - 1) / 2
        period = index @ (stretch - stretch[0]) / (index @ index)
        if period > 0:
            line = stretch[0] + period * index
            window = int(np.clip(SMOOTHING_SECONDS / period, 1, len(stretch)))
            smooth[start:stop] = line + uniform_filter1d(stretch - line, window)
    return smooth


def interpolate(times: Floats, values: Floats, at: Floats, *, hold: bool = False) -> Floats:
    """One channel at other times: NaN outside it, beside a NaN, and in a long gap.

    With `hold` a value stands until the next, as suits codes and counters. Whatever comes
    after a clock has gone back is left out, until that clock has caught up.
    """
    rising = np.diff(np.maximum.accumulate(times), prepend=-np.inf) > 0
    times, values = times[rising], values[rising]
    if len(times) < 2:
        return np.full(len(at), np.nan)
    steps = np.diff(times)
    usual = float(np.median(steps))
    left = np.clip(np.searchsorted(times, at, side="right") - 1, 0, len(steps) - 1)
    share = (at - times[left]) / steps[left]
    first, second = values[left], values[left + 1]
    result: Floats = first.copy() if hold else first + share * (second - first)
    long_gap = steps[left] > max(_LONGEST_BRIDGE, 3 * usual)
    result[(share < 0) | (share > 1) | long_gap] = np.nan
    # Rounding must not cost a sample that falls on a known one.
    for index, known in ((left, first), (left + 1, second)):
        same = np.abs(at - times[index]) <= 1e-3 * usual
        result[same] = known[same]
    result[at < np.maximum.accumulate(at) - _LONGEST_BRIDGE] = np.nan
    return result
