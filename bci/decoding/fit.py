"""A cross-validated fit, and its scores."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.decoding.method import Rows
from bci.decoding.methods import method_for
from bci.decoding.observation import Stretch
from bci.dsp.filters import low_pass
from bci.settings.decoder import DecoderSettings


def pearson(first: Floats, second: Floats) -> Floats:
    """Column by column. NaN where a column does not vary."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    product = np.einsum("ij,ij->j", first, second)
    norm = np.sqrt(np.einsum("ij,ij->j", first, first) * np.einsum("ij,ij->j", second, second))
    return np.asarray(np.divide(product, norm, out=np.full_like(norm, np.nan), where=norm > 0))


def mean_over_folds(fold_r: Floats) -> Floats:
    """Folds in which nothing moved have no r, and do not count."""
    count = np.isfinite(fold_r).sum(axis=0)
    return np.asarray(np.nansum(fold_r, axis=0) / np.where(count, count, np.nan))


class Fit:
    """Each fold is decoded by a fit on the others. Both velocities are smoothed, then scored."""

    def __init__(self, stretches: Sequence[Stretch], settings: DecoderSettings) -> None:
        self.settings = settings
        self.method = method_for(settings)
        self.rows = Rows.of(stretches, self.method.warm_up, settings.folds)
        self.design = self.method.design(stretches, self.rows)
        self.observed = self.smoothed(self.design.velocity)
        self.decoded = self.smoothed(self.design.held_out(self.design.velocity))
        self.fold_r = self.r_by_fold(self.observed, self.decoded)
        self.r = mean_over_folds(self.fold_r)

    @property
    def r_squared(self) -> Floats:
        """The share of the variance that is explained on held-out data. It can be negative."""
        variance = self.observed.var(axis=0)
        error = np.mean((self.observed - self.decoded) ** 2, axis=0)
        return np.asarray(1 - error / np.where(variance > 0, variance, np.nan))

    def online_weights(self) -> tuple[Floats, Floats]:
        return self.design.online_weights(self.fold_r)

    def smoothed(self, velocity: Floats) -> Floats:
        smooth = np.empty(velocity.shape)
        for piece in self.rows.pieces():
            smoother = low_pass(self.settings.cutoff_hz, self.settings.order)
            smooth[piece] = smoother.process(velocity[piece])
        return smooth

    def r_by_fold(self, observed: Floats, decoded: Floats) -> Floats:
        return np.stack([pearson(observed[fold], decoded[fold]) for fold in self.rows.folds])
