"""The spatial filter of `fast`, with its band and its ridge chosen by inner cross-validation."""

import numpy as np

from bci.arrays import Floats
from bci.decoding.regression import unit_scale

RIDGES = np.logspace(-6, 0, 7)
"""As shares of each channel's own power."""


class SpatialSearch:
    """One training set, factorised once for any number of targets."""

    def __init__(self, grams: Floats) -> None:
        """`grams` is (inner folds, bands, channels, channels)."""
        total = grams.sum(axis=0, keepdims=True)
        scale = unit_scale(total)[..., None]
        values, vectors = np.linalg.eigh(each_left_out(grams) * scale * scale.mT)
        self._bases = vectors * scale
        self._shrinkage = 1 / (values[..., None] + RIDGES[:, None, None, None, None])
        self._tests = self._bases[:-1].mT @ grams @ self._bases[:-1]

    def best(self, crosses: Floats) -> Floats:
        """(inner folds, bands, channels, targets) of features × targets → (channels, targets)."""
        training = self._bases.mT @ each_left_out(crosses)
        tested = 2 * self._bases[:-1].mT @ crosses
        errors = []
        for shrinkage in self._shrinkage:
            fits = shrinkage[:-1] * training[:-1]
            errors.append(np.einsum("ibct,ibct->bt", fits, self._tests @ fits - tested))
        ridge, band = np.divmod(np.vstack(errors).argmin(axis=0), crosses.shape[1])
        chosen = self._shrinkage[ridge, -1, band, :, 0] * training[-1, band, :, range(len(band))]
        return np.asarray(np.einsum("tcd,td->ct", self._bases[-1, band], chosen))


def each_left_out(parts: Floats) -> Floats:
    """The sums without each part, and then the sum of all."""
    total = parts.sum(axis=0, keepdims=True)
    return np.concatenate((total - parts, total))
