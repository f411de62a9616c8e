"""A cross-validated fit on a path, and its scores."""

import numpy as np

from bci.arrays import Floats
from bci.decoding.method import DecoderMethod, Model
from bci.decoding.observation import TrainingData
from bci.decoding.quick_paths import Design, QuickOnPaths, Rows
from bci.decoding.streamed import NULL_WIDENING, StreamedDesign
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

    def __init__(
        self,
        method: DecoderMethod,
        data: TrainingData,
        settings: DecoderSettings,
        rows: Rows | None = None,
    ) -> None:
        self.method, self.data, self.settings = method, data, settings
        self.rows = rows or Rows.of(data.stretches, method.warm_up, settings.folds)
        self.design: Design
        if isinstance(method, QuickOnPaths):
            self.design, self.null_widening = method.design(data, self.rows), 1.0
        else:
            self.design, self.null_widening = StreamedDesign(method, data, self.rows), NULL_WIDENING
        velocity, folds = self.design.velocity, self.rows.folds
        observed = [self.smoothed(velocity[fold], fold) for fold in folds]
        decoded = list(map(self.smoothed, self.design.held_out(velocity), folds))
        self.observed, self.decoded = np.vstack(observed), np.vstack(decoded)
        self.fold_r = np.stack(list(map(pearson, observed, decoded)))
        self.r = mean_over_folds(self.fold_r)

    @property
    def r_squared(self) -> Floats:
        """The share of the variance that is explained on held-out data. It can be negative."""
        variance = self.observed.var(axis=0)
        error = np.mean((self.observed - self.decoded) ** 2, axis=0)
        return np.asarray(1 - error / np.where(variance > 0, variance, np.nan))

    @property
    def fold_steps(self) -> list[slice]:
        """The folds, in the steps of the stretches end to end."""
        return self.rows.fold_steps

    @property
    def fold_models(self) -> list[Model]:
        """For each fold, the model that did not see it."""
        return self.design.fold_models()

    def model(self) -> Model:
        return self.design.model(self.fold_r)

    def smoothed(self, velocity: Floats, fold: slice) -> Floats:
        """`velocity` holds one fold's rows. The filter starts anew with each stretch."""
        starts = [each.start - fold.start for each in self.rows.stretches]
        pieces = np.split(velocity, [start for start in starts if 0 < start < len(velocity)])
        cutoff_hz, order = self.settings.cutoff_hz, self.settings.order
        smooth = [low_pass(cutoff_hz, order).process(piece) for piece in pieces]
        return np.vstack(smooth) if len(smooth) > 1 else smooth[0]
