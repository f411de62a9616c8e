"""The fit of `fast`: for each axis a spatial filter, and then a mix of that filter's bands.

Both are fitted on displacement, since a cursor adds its velocity's errors up.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from bci.arrays import Floats, sums_from
from bci.clock import STEP_RATE
from bci.decoding.fast.frame_matrices import COVARIANCE_SMOOTHING_SECONDS, TRAVEL_SECONDS
from bci.decoding.fast.mix import mix_bands
from bci.decoding.fast.spatial import SpatialSearch, each_left_out
from bci.decoding.fast.stream import factors_of
from bci.decoding.method import Model
from bci.decoding.quick_paths import Rows
from bci.decoding.regression import contiguous_folds, predict_folds
from bci.decoding.rest import excursion, leaky_sum, slow_responses, unexplained

_BIN_STEPS = 10
_LAG_BINS = 2
"""The decoded velocity may follow the observed one by this much at most."""
_SPATIAL_SECONDS = 1.0
"""A short horizon gives the many spatial weights more independent samples."""
_MIX_SECONDS = 4.0
"""About a trial's length."""
_INNER_FOLDS = 4
_RESTING_EXCURSION = 5.5
"""cm, with fixed filters. Online, a resting cursor then keeps off the walls up to a gain near 2."""
_LATER_NOISE = 1.15
"""Over the fit's own residual. Held-out noise would overstate it, as the filters adapt online."""


class FastDesign:
    def __init__(self, bands: Floats, velocity: Floats, rows: Rows) -> None:
        """`bands` is (rows, bands, channels)."""
        self.velocity = velocity
        self._rows, self._bins = rows, _Bins(rows)
        self._shape = bands.shape[1:]
        self._features = bands.reshape(rows.count, -1)
        self._binned = self._bins.sums(self._features)
        near = self._bins.travel(self._binned, _SPATIAL_SECONDS).reshape(-1, *self._shape)
        self._near = [
            [near[part].transpose(1, 2, 0).copy() for part in fold] for fold in self._bins.inner
        ]
        grams = np.array([[part @ part.mT for part in fold] for fold in self._near])
        self._searches = [SpatialSearch(training) for training in each_left_out(grams)]
        self._far = self._bins.travel(self._binned, _MIX_SECONDS)
        self._far_grams = self._training_products(self._far, self._far)

    def held_out(self, velocity: Floats) -> Iterator[Floats]:
        return self._decode(self._fits(velocity))

    def fold_models(self) -> list[Model]:
        return [self._model_without(fold) for fold in range(len(self._rows.folds))]

    def model(self, fold_r: Floats) -> Model:
        """The fit on all folds: in true cm/s, or less where its noise would be too much."""
        decoded = np.vstack(list(self._decode(self._own_fits)))
        noise = excursion(unexplained(decoded, self.velocity, self._rows.stretches))
        return self._model_without(None, _RESTING_EXCURSION / np.maximum(noise, _RESTING_EXCURSION))

    @cached_property
    def _own_fits(self) -> list[Floats]:
        return self._fits(self.velocity)

    def _model_without(self, fold: int | None, scale: Floats | float = 1.0) -> Model:
        """`weights` is (channels, bands, axes). `SteadyStream` needs the last three as well."""
        fit = self._own_fits[-1 if fold is None else fold] * scale
        weights, bins = fit.reshape(*self._shape, -1).transpose(1, 0, 2), self._bins
        unseen = slice(0) if fold is None else bins.folds[fold]
        mixed = factors_of(weights)[1].mean(axis=0) @ self._binned.reshape(-1, *self._shape)
        smooth, travel, responses = (
            np.delete(each, unseen, axis=0)
            for each in (
                bins.running_mean(mixed, COVARIANCE_SMOOTHING_SECONDS),
                bins.travel(self._binned @ fit, TRAVEL_SECONDS),
                self._responses,
            )
        )
        steering = responses @ np.linalg.lstsq(responses, travel)[0]
        return {
            "weights": weights,
            "intercept": np.zeros(fit.shape[1]),
            "covariance": smooth.T @ smooth / len(smooth),
            # From a median, so that a few artefacts do not make every movement pass for rest.
            "resting_travel": _LATER_NOISE * 1.48 * np.median(np.abs(travel - steering), axis=0),
            "steering_travel": np.sqrt(np.mean(steering**2, axis=0)),
        }

    @cached_property
    def _responses(self) -> Floats:
        """The travels that a slow linear response to the path can give."""
        binned = self._bins.sums(slow_responses(self.velocity, self._rows.stretches))
        return self._bins.travel(binned, TRAVEL_SECONDS)

    def _decode(self, fits: list[Floats]) -> Iterator[Floats]:
        return predict_folds(self._features, self._rows.folds, fits[:-1])

    def _fits(self, velocity: Floats) -> list[Floats]:
        """(features, targets) of the fit that did not see each fold, and then of that on all."""
        bins = self._bins
        binned = bins.sums(velocity)
        near = bins.travel(binned, _SPATIAL_SECONDS)
        near_crosses = np.array(
            [
                [features @ near[part] for features, part in zip(own, fold, strict=True)]
                for own, fold in zip(self._near, bins.inner, strict=True)
            ]
        )
        far_crosses = self._training_products(self._far, bins.travel(binned, _MIX_SECONDS))
        sooner, at_limit, later = (bins.delayed(binned, _LAG_BINS + each) for each in (-1, 0, 1))
        peaks = self._training_products(self._binned, at_limit)
        slopes = self._training_products(self._binned, later - sooner)
        spatial = map(SpatialSearch.best, self._searches, each_left_out(near_crosses))
        return list(map(mix_bands, spatial, self._far_grams, far_crosses, peaks, slopes))

    def _training_products(self, first: Floats, second: Floats) -> Floats:
        return each_left_out(np.stack([first[fold].T @ second[fold] for fold in self._bins.folds]))


class _Bins:
    """The rows by tenths of a second. Nothing here reaches across a stretch's or a fold's end."""

    def __init__(self, rows: Rows) -> None:
        pieces = rows.pieces()
        self._starts = np.concatenate([np.arange(p.start, p.stop, _BIN_STEPS) for p in pieces])
        self._pieces, self.folds = self._in_bins(pieces), self._in_bins(rows.folds)
        self.inner = [
            [
                slice(fold.start + part.start, fold.start + part.stop)
                for part in contiguous_folds(fold.stop - fold.start, _INNER_FOLDS)
            ]
            for fold in self.folds
        ]
        self._ages = np.concatenate([np.arange(part.stop - part.start) for part in self._pieces])

    def sums(self, values: Floats) -> Floats:
        return sums_from(values, self._starts)

    def travel(self, binned: Floats, seconds: float) -> Floats:
        memory = seconds * STEP_RATE / _BIN_STEPS
        return np.vstack([leaky_sum(binned[piece], memory) for piece in self._pieces])

    def running_mean(self, binned: Floats, seconds: float) -> Floats:
        rate = -np.expm1(-_BIN_STEPS / (seconds * STEP_RATE))
        return np.asarray(self.travel(binned, seconds) * rate / _BIN_STEPS)

    def delayed(self, binned: Floats, count: int) -> Floats:
        return np.asarray(np.roll(binned, count, axis=0) * (self._ages > _LAG_BINS)[:, None])

    def _in_bins(self, parts: list[slice]) -> list[slice]:
        edges = np.searchsorted(self._starts, [*(part.start for part in parts), parts[-1].stop])
        return [slice(*ends) for ends in pairwise(edges.tolist())]
