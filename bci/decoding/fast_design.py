"""The fit of `fast`: for each axis a spatial filter, and then a mix of that filter's bands.

Both are fitted on displacement, since a cursor adds its velocity's errors up.
"""

from itertools import pairwise

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.fast_spatial import SpatialSearch, each_left_out, unit_scale
from bci.decoding.method import Rows
from bci.decoding.regression import contiguous_folds
from bci.decoding.rest import leaky_sum, unexplained, wander

_BIN_STEPS = 10
_LAG_BINS = 2
"""The decoded velocity may follow the observed one by this much at most."""
_SPATIAL_SECONDS = 1.0
"""A short horizon gives the many spatial weights more independent samples."""
_MIX_SECONDS = 4.0
"""About a trial's length."""
_MIX_RIDGE = 1e-3
_INNER_FOLDS = 4
RESTING_WANDER = 1.15
"""cm. With more, a resting subject's cursor often meets a wall within a minute at gain 1."""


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

    def held_out(self, velocity: Floats) -> Floats:
        return self._decode(self._fits(velocity))

    def online_weights(self, fold_r: Floats) -> tuple[Floats, Floats]:
        """The fit on all folds: in true cm/s, or less where its noise would be too much."""
        fits = self._fits(self.velocity)
        noise = wander(unexplained(self._decode(fits), self.velocity, self._rows.stretches))
        weights = fits[-1] * RESTING_WANDER / np.maximum(noise, RESTING_WANDER)
        return weights.reshape(*self._shape, -1).transpose(1, 0, 2), np.zeros(len(noise))

    def _decode(self, fits: list[Floats]) -> Floats:
        # Column by column in memory, which is how the filters that follow read it.
        decoded = np.empty((self._rows.count, fits[0].shape[1]), order="F")
        for fold, fit in zip(self._rows.folds, fits[:-1], strict=True):
            decoded[fold] = (fit.T @ self._features[fold].T).T
        return decoded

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
        lateness = self._training_products(self._binned, bins.lateness(binned))
        return [
            _mix_bands(search.best(crosses), *products)
            for search, crosses, *products in zip(
                self._searches,
                each_left_out(near_crosses),
                self._far_grams,
                far_crosses,
                lateness,
                strict=True,
            )
        ]

    def _training_products(self, first: Floats, second: Floats) -> Floats:
        return each_left_out(np.stack([first[fold].T @ second[fold] for fold in self._bins.folds]))


def _mix_bands(spatial: Floats, gram: Floats, cross: Floats, lateness: Floats) -> Floats:
    """Least squares over the bands of each target's spatial filter, with lateness ≤ 0."""
    channels, targets = spatial.shape
    bands = len(gram) // channels
    half = (gram.reshape(-1, channels) @ spatial).reshape(bands, channels, bands, targets)
    small = np.einsum("acbt,ct->tab", half, spatial)
    sides = np.stack((cross, lateness)).reshape(2, bands, channels, targets)
    scale = unit_scale(small)[..., None]
    sides = np.einsum("sbct,ct->tbs", sides, spatial) * scale
    solved = np.linalg.solve(small * scale * scale.mT + _MIX_RIDGE * np.eye(bands), sides)
    too_late, per_unit = np.einsum("tb,tbs->st", sides[..., 1], solved)
    step = np.divide(too_late, per_unit, out=np.zeros(targets), where=too_late > 0)
    mix = (solved[..., 0] - step[:, None] * solved[..., 1]) * scale[..., 0]
    return np.asarray(mix.T[:, None] * spatial).reshape(-1, targets)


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
        return np.add.reduceat(values, self._starts)

    def travel(self, binned: Floats, seconds: float) -> Floats:
        memory = seconds * STEP_RATE / _BIN_STEPS
        return np.vstack([leaky_sum(binned[piece], memory) for piece in self._pieces])

    def lateness(self, binned: Floats) -> Floats:
        """Its product with a signal is the slope of their cross-correlation at the lag allowed."""
        slope = np.roll(binned, _LAG_BINS + 1, axis=0) - np.roll(binned, _LAG_BINS - 1, axis=0)
        return np.asarray(slope * (self._ages > _LAG_BINS)[:, None])

    def _in_bins(self, parts: list[slice]) -> list[slice]:
        edges = np.searchsorted(self._starts, [*(part.start for part in parts), parts[-1].stop])
        return [slice(*ends) for ends in pairwise(edges.tolist())]
