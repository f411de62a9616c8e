"""Zero-phase filters, each for one unbroken piece of (samples, channels)."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np
from scipy import interpolate, signal

from bci.arrays import Bools, Floats
from bci.dsp.missing import is_missing

_ALIAS_SHARE = 0.4
"""Of the new rate: 40 Hz on the way to 100 Hz."""
_SETTLING_PERIODS = 2


def zero_phase(
    piece: Floats,
    cutoff_hz: float,
    rate: float,
    order: int = 4,
    *,
    ends: Literal["even", "odd"] = "even",
) -> Floats:
    """A Butterworth low-pass, forwards and backwards.

    The piece is mirrored at its ends. `odd` keeps the slope there, which suits a position, but
    lets the last sample through unfiltered, which does not suit anything noisy.
    """
    padding = min(len(piece) - 1, round(_SETTLING_PERIODS * rate / cutoff_hz))
    sections = _butterworth(order, cutoff_hz / rate)
    return np.asarray(signal.sosfiltfilt(sections, piece, axis=0, padtype=ends, padlen=padding))


def resampled(piece: Floats, rate: float, times: Floats, new_rate: float) -> Floats:
    """The piece at `times` (s from its first sample), without what `new_rate` cannot hold."""
    rows = times * rate
    on_samples = np.allclose(rows, rows.round(), rtol=0, atol=1e-6)
    result = np.empty((len(times), piece.shape[1]))
    # A channel at a time, as a spline of a whole MEG recording would not fit into memory.
    for column, values in enumerate(piece.T):
        if rate > 1.001 * new_rate:
            values = zero_phase(values, _ALIAS_SHARE * new_rate, rate, order=8, ends="odd")
        if on_samples or len(values) < 2:
            result[:, column] = values[rows.round().astype(int)]
        else:
            result[:, column] = interpolate.CubicSpline(np.arange(len(values)), values)(rows)
    return result


def at_rate(
    values: Floats, pieces: Sequence[slice], rate: float, new_rate: float
) -> tuple[Floats, list[slice]]:
    """Each piece resampled alone, with NaN between them, and where the pieces then lie."""
    ratio = new_rate / rate
    result, spans = np.full((int(len(values) * ratio) + 1, values.shape[1]), np.nan), []
    for piece in pieces:
        rows = slice(
            math.ceil(piece.start * ratio - 1e-6), int((piece.stop - 1) * ratio + 1e-6) + 1
        )
        if rows.stop > rows.start:
            times = np.arange(rows.start, rows.stop) / new_rate - piece.start / rate
            result[rows] = resampled(values[piece], rate, times, new_rate)
            spans.append(rows)
    return result, spans


def complete(values: Floats) -> Bools:
    """The rows in which nothing is missing."""
    return np.asarray(~is_missing(values).any(axis=1))


def change(piece: Floats) -> Floats:
    """x[t] − x[t−1], with NaN in the first row."""
    return np.diff(piece, axis=0, prepend=np.nan)


@cache
def _butterworth(order: int, share_of_rate: float) -> Floats:
    return np.asarray(signal.butter(order, share_of_rate, fs=1, output="sos"))
