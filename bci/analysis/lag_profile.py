"""%T: how the published regression's weights spread over the lags."""

import numpy as np

from bci.arrays import Floats


def weight_lengths(weights: Floats) -> Floats:
    """(channels, lags): the length over the axes of (channels, lags, axes)."""
    return np.asarray(np.linalg.norm(weights, axis=-1))


def lag_shares(weights: Floats) -> Floats:
    """%T of (..., channels, lags, axes): each lag's share of the summed lengths, in percent."""
    sums = weight_lengths(weights).sum(axis=-2)
    total = sums.sum(axis=-1, keepdims=True)
    return np.asarray(100 * sums / np.where(total > 0, total, np.nan))
