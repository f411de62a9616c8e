"""Least squares over contiguous folds, from one Gram matrix a fold."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy import linalg

from bci.arrays import Floats

_RANK_TOLERANCE = 1e-11
"""Of the largest eigenvalue. Whitened real EEG stays above 1e-7, and lost rank falls below."""
_WHITENING_ROWS = 500
_PIECE_ROWS = 1024

MakeRows = Callable[[slice], Floats]


def contiguous_folds(rows: int, count: int) -> list[slice]:
    edges = np.linspace(0, rows, count + 1).round().astype(int).tolist()
    return [slice(start, stop) for start, stop in pairwise(edges)]


def whitener(features: Floats) -> Floats:
    """The (k, k) matrix that decorrelates the k features which every channel has.

    `features` is (rows, channels, k). Neighbouring lags of a 1 Hz signal are so alike that a
    Gram matrix of them, which squares the condition number, loses the fit without a word.
    Whitening them first changes no prediction, and avoids that.
    """
    sample = features[:: max(1, len(features) // _WHITENING_ROWS)]
    size = np.sqrt(np.mean(sample**2, axis=(0, 2), keepdims=True))
    stacked = (sample / np.where(size > 0, size, 1)).reshape(-1, features.shape[2])
    _, values, directions = np.linalg.svd(stacked, full_matrices=False)
    if not values[0]:
        return np.eye(features.shape[2])
    return np.asarray(directions.T / np.maximum(values / values[0], 1e-13))


def unit_scale(gram: Floats) -> Floats:
    """What brings each column of these Gram matrices to unit power. A flat column gets 0."""
    size = np.sqrt(np.maximum(np.diagonal(gram, axis1=-2, axis2=-1), 0))
    return np.asarray(np.divide(1, size, out=np.zeros_like(size), where=size > 0))


def gram_inverse(gram: Floats) -> Floats:
    """The pseudo-inverse, blind to the columns' units.

    An average reference, or bridged or flat channels, make `gram` singular.
    """
    scale = unit_scale(gram)
    scaling = np.outer(scale, scale)
    correlation = gram * scaling
    factor, failed = linalg.lapack.dpotrf(correlation)
    if not failed:
        norm = np.abs(correlation).sum(axis=0).max()
        # Cholesky is five times as quick, but cannot leave out a lost direction.
        if linalg.lapack.dpocon(factor, norm)[0] > 100 * _RANK_TOLERANCE:
            upper = linalg.lapack.dpotri(factor)[0]
            return np.asarray((upper + np.triu(upper, 1).T) * scaling)
    values, vectors = np.linalg.eigh(correlation)
    kept = values > _RANK_TOLERANCE * values[-1]
    return np.asarray((vectors[:, kept] / values[kept]) @ vectors[:, kept].T * scaling)


def leading_fits(gram: Floats, cross: Floats, sizes: Sequence[int]) -> list[Floats]:
    """The least-squares fits on the first so many columns, which share one factorisation."""
    scale = unit_scale(gram)[:, None]
    correlation = gram * scale * scale.T
    norm = np.abs(correlation).sum(axis=0).max()
    factor, failed = linalg.lapack.dpotrf(correlation.T, overwrite_a=True)
    if failed or linalg.lapack.dpocon(factor, norm)[0] <= _RANK_TOLERANCE:
        *smaller, largest = sorted(set(sizes))
        fits = {largest: gram_inverse(gram[:largest, :largest]) @ cross[:largest]}
        if smaller:
            head = slice(smaller[-1])
            fits |= zip(smaller, leading_fits(gram[head, head], cross[head], smaller), strict=True)
        return [fits[count] for count in sizes]
    halfway = linalg.lapack.dtrtrs(factor, cross * scale, trans=1)[0]
    kept = np.arange(len(gram))[:, None, None] < np.array(sizes)[:, None]
    solved = linalg.lapack.dtrtrs(factor, (halfway[:, None] * kept).reshape(len(gram), -1))[0]
    solved = (solved * scale).reshape(len(gram), len(sizes), -1)
    return [solved[:count, index] for index, count in enumerate(sizes)]


class FoldedRegression:
    """Fits that each leave one fold out. Further targets cost no further Gram matrix."""

    def __init__(self, design: Floats | MakeRows, folds: Sequence[slice]) -> None:
        """A design that is too large to hold is given as a function, and made anew in pieces."""
        self._design = design
        self._folds = folds
        grams = [reduce(np.add, (rows.T @ rows for _, rows in self._pieces(at))) for at in folds]
        total = np.sum(grams, axis=0)
        self._inverses = [gram_inverse(total - gram) for gram in grams]

    def coefficients(self, targets: Floats) -> Floats:
        """(folds, columns, targets): the fit that did not see each fold."""
        # With few targets, BLAS is quicker this way round, here and in `held_out`.
        crosses = np.stack(
            [
                np.sum([(targets[part].T @ rows).T for part, rows in self._pieces(fold)], axis=0)
                for fold in self._folds
            ]
        )
        training = crosses.sum(axis=0) - crosses
        return np.stack([each @ rest for each, rest in zip(self._inverses, training, strict=True)])

    def held_out(self, targets: Floats) -> Iterator[Floats]:
        fits = self.coefficients(targets)
        if not callable(self._design):
            return predict_folds(self._design, self._folds, fits)
        return (
            np.hstack([fit.T @ rows.T for _, rows in self._pieces(fold)]).T
            for fold, fit in zip(self._folds, fits, strict=True)
        )

    def _pieces(self, fold: slice) -> Iterator[tuple[slice, Floats]]:
        if not callable(self._design):
            yield fold, self._design[fold]
            return
        for start in range(fold.start, fold.stop, _PIECE_ROWS):
            part = slice(start, min(start + _PIECE_ROWS, fold.stop))
            yield part, self._design(part)


def predict_folds(
    design: Floats, folds: Sequence[slice], fits: Iterable[Floats]
) -> Iterator[Floats]:
    """Each fold by its own fit, one at a time: hundreds of targets would not stay in the cache."""
    return ((fit.T @ design[fold].T).T for fold, fit in zip(folds, fits, strict=True))
