"""Where and when the published regression finds the movement: weights, patterns and sources."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.analysis.lag_profile import lag_shares, weight_lengths
from bci.analysis.sources import Sloreta, SourceMap
from bci.arrays import Floats
from bci.calibration.chance import p_value, shifted_paths
from bci.channels import channel_key
from bci.clock import STEP_RATE
from bci.decoding.fit import Fit
from bci.decoding.observation import Stretch
from bci.decoding.paper.method import Paper, PaperDesign
from bci.dsp.lags import Lags
from bci.errors import InputError

NULL_SHIFTS = 99


@dataclass(frozen=True)
class BrainSources:
    published: SourceMap
    of_patterns: list[SourceMap]
    """One an axis."""


@dataclass(frozen=True)
class Maps:
    channels: list[str]
    lengths: Floats
    """(channels, lags): of the standardised weight vector, 1 at most. NaN for what is no input."""
    shares: Floats
    """%T of each lag."""
    null_shares: Floats
    """(shifts, lags): %T of fits to circular shifts of the path."""
    patterns: Floats
    """(channels, axes) in µV per cm, at the peak lag."""
    sources: BrainSources | str
    """Or why there are none."""
    axes: str = "xy"

    @property
    def peak_lag(self) -> int:
        return int(self.shares.argmax())

    @property
    def null_peak_share(self) -> float:
        """The share of the shifted fits whose %T peaks within one lag of ours."""
        return float(np.mean(np.abs(self.null_shares.argmax(axis=1) - self.peak_lag) <= 1))

    @property
    def peak_p(self) -> float:
        """Of the peak's height, against each shifted fit's own peak."""
        return float(p_value(self.shares.max(), self.null_shares.max(axis=1)))


def make_maps(
    fit: Fit,
    stretches: Sequence[Stretch],
    channels: Sequence[str],
    inputs: Sequence[int],
    projection: Floats | None = None,
) -> Maps:
    """`fit` is `paper`'s, on the columns `inputs` of `stretches`, which hold `channels`.

    Patterns and sources use every channel, since more of the scalp places a source better.
    `projection` is the eye correction that the stretches have been through.
    """
    paper = fit.method
    assert isinstance(paper, Paper)
    slow = [paper.slow_change().process(each.signals) for each in stretches]
    joined = np.vstack(slow)
    scale = joined[:, inputs].std(axis=0)[:, None, None]
    raw = fit.model()["weights"]
    weights = raw * scale
    if not weights.any():
        raise InputError("The cursor or the EEG never changes, so there is nothing to map.")
    shares = lag_shares(weights)
    lag = int(shares.argmax())
    lengths = np.full((len(channels), paper.lags), np.nan)
    lengths[inputs] = _to_peak(weight_lengths(weights))
    patterns = _patterns(slow, inputs, raw, lag)
    sources: BrainSources | str
    try:
        inverse = Sloreta(channels, projection)
        sources = BrainSources(
            inverse.of_correlations(joined, np.nan_to_num(lengths[:, lag])),
            [inverse.of_patterns(each) for each in patterns.T],
        )
    except InputError as error:
        sources = str(error)
    null_shares = lag_shares(_shifted_weights(fit) * scale)
    return Maps(list(channels), lengths, shares, null_shares, patterns, sources)


def average_maps(maps: Sequence[Maps]) -> Maps:
    """Across subjects, each scaled to a peak of 1 so that no one outweighs the others.

    A channel's mean is over those who have it. All must have the same lags.
    """
    if len({len(each.shares) for each in maps}) > 1:
        raise InputError("The recordings differ in decoder.lags, so their maps cannot be averaged.")
    if len({each.axes for each in maps}) > 1:
        raise InputError("The recordings differ in their axes, so their maps cannot be averaged.")
    names = {channel_key(name): name for each in maps for name in each.channels}
    rows = {key: row for row, key in enumerate(names)}

    def by_channel(values: Sequence[Floats]) -> Floats:
        stack = np.full((len(maps), len(rows), values[0].shape[1]), np.nan)
        for layer, each, own in zip(stack, maps, values, strict=True):
            layer[[rows[channel_key(name)] for name in each.channels]] = _to_peak(own)
        count = np.isfinite(stack).sum(axis=0)
        return np.asarray(np.nansum(stack, axis=0) / np.where(count, count, np.nan))

    placed = [each.sources for each in maps if isinstance(each.sources, BrainSources)]
    return Maps(
        list(names.values()),
        by_channel([each.lengths for each in maps]),
        np.mean([each.shares for each in maps], axis=0),
        np.mean([each.null_shares for each in maps], axis=0),
        by_channel([each.patterns for each in maps]),
        _average_sources(placed) if placed else maps[0].sources,
        maps[0].axes,
    )


def _average_sources(sources: Sequence[BrainSources]) -> BrainSources:
    def mean(maps: Sequence[SourceMap]) -> SourceMap:
        return SourceMap(maps[0].voxels, np.mean([_to_peak(each.values) for each in maps], axis=0))

    by_axis = zip(*(each.of_patterns for each in sources), strict=True)
    return BrainSources(
        mean([each.published for each in sources]), [mean(each) for each in by_axis]
    )


def _to_peak(values: Floats) -> Floats:
    return np.asarray(values / (np.nanmax(np.abs(values)) or 1))


def _patterns(slow: Sequence[Floats], inputs: Sequence[int], weights: Floats, lag: int) -> Floats:
    """Haufe et al. (2014): cov(EEG, decoded) · cov(decoded)⁻¹."""
    lags = weights.shape[1]
    eeg, decoded = [], []
    for each in slow:
        lagged = Lags(lags).process(each[:, inputs])[lags - 1 :]
        decoded.append(sum(lagged[:, :, k] @ weights[:, k] for k in range(lags)))
        eeg.append(each[lags - 1 - lag : len(each) - lag])
    velocity = np.vstack(decoded)
    # The EEG is a change per step, and the velocity a change per second.
    unmixing = np.linalg.pinv(velocity - velocity.mean(axis=0)) * STEP_RATE
    return np.asarray((unmixing @ np.vstack(eeg)).T)


def _shifted_weights(fit: Fit) -> Floats:
    """(shifts, channels, lags, axes), from the fold that gave the real weights."""
    design = fit.design
    assert isinstance(design, PaperDesign)
    weights = [
        design.model_for(shifted, fit.fold_r)["weights"]
        for shifted in shifted_paths(design.velocity, NULL_SHIFTS)
    ]
    return np.stack(np.split(np.concatenate(weights, axis=2), NULL_SHIFTS, axis=2))
