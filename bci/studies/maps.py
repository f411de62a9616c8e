"""Where and when the weights are large, on the scalp and in the brain."""

from dataclasses import dataclass, field
from typing import Literal

import mne
import numpy as np

from bci.analysis.lag_profile import lag_shares, weight_lengths
from bci.analysis.sources import Sloreta, SourceMap
from bci.arrays import Floats, Ints
from bci.studies.joined_runs import JoinedRuns
from bci.studies.lagged import TRUE_PATH, LaggedFit

_NULL_PATHS = 10


@dataclass(frozen=True)
class StudyMaps:
    """The weights are averaged over the folds."""

    lag_shares: Floats
    """%T of each lag, from the exact fit as published."""
    lag_shares_chance: Floats
    """Its mean for shifted paths."""
    peak_lag_ms: float
    strength: Floats
    """Each sensor's rank value: the mean over lags of its weight vector's length."""
    fold_strength: Floats = field(repr=False)
    lengths: Floats = field(repr=False)
    """(sensors, lags)"""
    info: mne.Info = field(repr=False)

    @property
    def at_peak(self) -> Floats:
        return self.lengths[:, self.lag_shares.argmax()]


@dataclass(frozen=True)
class StudySources:
    peak_mm: Floats
    map: SourceMap = field(repr=False)


def weight_maps(recording: JoinedRuns, model: LaggedFit, sensors: Ints) -> StudyMaps:
    paths = slice(0, None, model.shifts // _NULL_PATHS)
    exact = np.array([model.weights([fold], sensors, paths, exact=True) for fold in model.folds])
    shares = lag_shares(exact).mean(axis=0)
    lengths = np.array(
        [weight_lengths(model.weights([fold], sensors, TRUE_PATH)[0]) for fold in model.folds]
    )
    return StudyMaps(
        lag_shares=shares[0],
        lag_shares_chance=shares[1:].mean(axis=0),
        peak_lag_ms=float(1000 * shares[0].argmax() / recording.rate),
        strength=lengths.mean(axis=(0, 2)),
        fold_strength=lengths.mean(axis=2),
        lengths=lengths.mean(axis=0),
        info=recording.info,
    )


def find_sources(
    inverse: Sloreta, model: LaggedFit, weights: Floats, combine: Literal["mean", "max"]
) -> StudySources:
    signals = np.vstack([piece.signals for fold in model.pieces for piece in fold])
    found = inverse.of_correlations(signals, weights, combine)
    return StudySources(found.peak, found)
