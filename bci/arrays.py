"""Array types and small helpers. Signals are (samples, channels) throughout."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_ROUNDING = 1e-9
_SUMS_AT_ONCE = 256


def true_runs(mask: Bools) -> list[slice]:
    """The unbroken stretches in which `mask` is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def true_runs_within(mask: Bools, parts: Iterable[slice]) -> list[slice]:
    """Those stretches inside `parts`. None reaches from one part into the next."""
    return [
        slice(part.start + run.start, part.start + run.stop)
        for part in parts
        for run in true_runs(mask[part])
    ]


def sums_from(values: Floats, starts: Ints) -> Floats:
    """Of the rows from each of the rising `starts` to the next, or to the end.

    NumPy holds the interpreter's lock for this, so all at once it would cost the subject a frame.
    """
    pieces = np.split(values, starts[_SUMS_AT_ONCE::_SUMS_AT_ONCE])
    firsts = np.split(starts, range(_SUMS_AT_ONCE, len(starts), _SUMS_AT_ONCE))
    offsets = [0, *starts[_SUMS_AT_ONCE::_SUMS_AT_ONCE]]
    return np.concatenate(
        [
            np.add.reduceat(piece, own - offset, dtype=np.float64)
            for piece, own, offset in zip(pieces, firsts, offsets, strict=True)
        ]
    )


def unit_vectors(vectors: Floats) -> Floats:
    """Along the last axis."""
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def centred_unit(values: Floats, axis: int = 0) -> Floats:
    """Scaled so that the dot product of two series is their r. A constant series becomes 0."""
    centred = values - values.mean(axis=axis, keepdims=True)
    norm = np.linalg.norm(centred, axis=axis, keepdims=True)
    return np.asarray(centred / np.where(norm > _ROUNDING, norm, np.inf))
