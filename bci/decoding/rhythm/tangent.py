"""Covariances as logarithms about a person's own mean, which makes people and runs comparable."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pyriemann.geometry.base import invsqrtm, logm

from bci.arrays import Bools, Floats, Ints
from bci.clock import steps
from bci.decoding.rhythm.covariances import CueCovariances

_FLOOR = 1e-3
"""Of the mean channel's power. It makes up for the rank that a reference or a bridge takes."""
_SHRINKAGE_STEPS = steps(0.4)
_TINY_POWER = 1e-12


def with_floor(matrices: Floats, mean: Floats) -> Floats:
    """(..., bands, channels, channels), made positive definite on the scale of `mean`."""
    power = np.einsum("bii->b", mean) / mean.shape[-1] + _TINY_POWER
    return np.asarray(matrices + _FLOOR * power[:, None, None] * np.eye(mean.shape[-1]))


def logarithms(matrices: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """log(W·C·W) of each C, and the whitener W = mean^−½.

    This W is symmetric, so that row i still belongs to site i, in anyone's logarithms.
    """
    whitener = invsqrtm(with_floor(mean, mean))
    return logm(whitener @ with_floor(matrices, mean) @ whitener), whitener


def run_offsets(values: Floats, classes: Ints, runs: Ints) -> Floats:
    """What each row of `values` owes to its run, apart from the kinds of cue that the run holds.

    It uses a cue's axis but not its side, so it is the same under shuffled sides.
    """
    of_run = (runs[:, None] == np.unique(runs)).astype(float)
    of_axis = ((classes[:, None] + 1) // 2 == np.arange(3)).astype(float)
    # What the axes can explain is left to them, so that runs without a rest keep their difference.
    of_run -= of_axis @ (np.linalg.pinv(of_axis) @ of_run)
    basis, sizes, _ = np.linalg.svd(of_run, full_matrices=False)
    basis = basis[:, sizes > 1e-6]
    return np.asarray(np.tensordot(basis, np.tensordot(basis.T, values, 1), 1))


@dataclass(frozen=True)
class TangentCues:
    logs: Floats
    """(cues, bands, channels, channels), with a mean of 0 and without the runs' offsets."""
    mean: Floats
    """(bands, channels, channels): the covariance that they are taken about."""
    whitener: Floats

    @classmethod
    def of(cls, cues: CueCovariances, chosen: Bools) -> Self:
        matrices = cues.matrices[chosen]
        # Each cue counts alike, however loud it is.
        power = np.einsum("cbii->cb", matrices)[..., None, None] + _TINY_POWER
        mean = (matrices / power).mean(axis=0) * np.median(power, axis=0)
        # A short cue has fewer independent samples than the cap has channels.
        own = (cues.lengths / (cues.lengths + _SHRINKAGE_STEPS))[chosen, None, None, None]
        logs, whitener = logarithms(own * matrices + (1 - own) * mean, mean)
        logs -= run_offsets(logs, cues.classes[chosen], cues.runs[chosen])
        return cls(logs - logs.mean(axis=0), mean, whitener)
