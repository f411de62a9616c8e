"""Checks on the scalp: eyes that the EOG misses, and a cap that has moved since the eye block."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import RBFInterpolator

from bci.arrays import Bools, Floats, centred_unit
from bci.calibration.audit.evidence import (
    SURE,
    Evidence,
    Following,
    delayed,
    gaze_features,
    in_bins,
    slow_change,
    slow_level,
    with_lags,
)
from bci.calibration.audit.eye_leak import slow_leak
from bci.calibration.audit.eye_movements import BUMP, EyeMovements, measured_at
from bci.electrodes import site_directions

_LEAST_SITES = 6
_FALL_OFF = 0.8
"""Radians from the eyes over which their field falls to 1/e."""
_EYE_LIKE = 0.6
_MOST_LEFT = 0.35
_LAG_BINS = range(-10, 11, 2)
_LEAST_BLINKS = 4
_MOST_EXPLAINED = 0.5
_TURN = 0.05
_LARGEST_TURN = 0.17
"""Radians: about a centimetre and a half on the scalp. More would be seen."""
_SITES_TO_TURN = 12
_INTERLEAVED_BINS = 50
_ODDS = 7.0
_SOURCE_WIDTH = 0.5
"""Radians over which the pattern of a source in the brain changes."""


@dataclass(frozen=True, eq=False)
class TaskPatterns:
    """How the slow potentials change with the intent, across the cap."""

    evidence: Evidence

    @cached_property
    def _change(self) -> Floats:
        observation = self.evidence.observation
        return slow_change(observation.signals, observation.starts)

    @cached_property
    def _lagged(self) -> Floats:
        """(lags, bins, axes), each of unit length."""
        intent = in_bins(self.evidence.intent)
        return np.stack([centred_unit(delayed(intent, lag)) for lag in _LAG_BINS])

    def locked(self, change: Floats) -> Floats:
        """(axes, columns): what of this change goes with each axis, at the lag where most does."""
        by_lag = self._lagged.mT @ change
        best = np.linalg.norm(by_lag, axis=2).argmax(axis=0)
        return np.asarray(by_lag[best, np.arange(len(best))])

    @cached_property
    def _fields(self) -> Floats:
        """(channels, 2): the usual shapes of gaze to the side and of gaze up. 0 with few sites."""
        observation = self.evidence.observation
        sites = site_directions(observation.channels)
        placed = np.isfinite(sites[:, 0]) & (observation.bad.mean(axis=0) < 0.5)
        placed &= np.array(observation.types) == "eeg"
        fields = np.zeros((len(sites), 2))
        if placed.sum() >= _LEAST_SITES:
            near = _nearness(sites[placed], _FALL_OFF)
            fields[placed] = centred_unit(np.column_stack((sites[placed, 0] * near, near)))
        return fields

    @cached_property
    def look_like_eyes(self) -> Bools:
        """Per axis: the EEG follows it, in the shape of the eyes' field."""
        return self._are_eyes(self._change)

    def are_left_by(self, eyes: EyeMovements, leak: Floats) -> Bools:
        """Per axis: much of the eyes' field still follows it once this leak is taken out."""
        left = self._change - slow_change(eyes.courses, eyes.unusable) @ leak
        before, after = (
            np.linalg.norm(self.locked(each @ self._fields), axis=1)
            for each in (self._change, left)
        )
        return np.asarray(self._are_eyes(left) & (after > _MOST_LEFT * before))

    def outdo(self, eog: Following) -> Bools:
        """Per axis: the EEG follows it in the shape of the eyes' field, and the EOG hardly does."""
        observation, axes = self.evidence.observation, len(self.evidence.observation.axes)
        fields = observation.signals @ self._fields
        following = self.evidence.following(gaze_features(fields, fields, observation.starts))
        is_ahead = following.outdoes(eog)[:axes]
        return np.asarray(is_ahead & self._have_their_shape(slow_level(observation.signals)))

    def _are_eyes(self, change: Floats) -> Bools:
        following = self.evidence.following(with_lags(change @ self._fields, range(-9, 10, 3)))
        follows = following.t[: len(self.evidence.observation.axes)] > SURE
        return np.asarray(self._have_their_shape(change) & follows)

    def _have_their_shape(self, binned: Floats) -> Bools:
        placed = self._fields.any(axis=1)
        if not placed.any():
            return np.zeros(len(self.evidence.observation.axes), dtype=bool)
        shapes = centred_unit(self.locked(binned[:, placed]).T)
        alike = np.sum((np.linalg.qr(self._fields[placed])[0].T @ shapes) ** 2, axis=0)
        return np.asarray(alike > _EYE_LIKE)

    def may_be_a_moved_cap(self, now: EyeMovements, block: EyeMovements) -> Bools:
        """Per axis: a change in the eyes' patterns since the block could make what is decoded.

        Blinks need no intent, so any change in their pattern shows. The gaze's pattern can
        change while theirs does not, so the shape of what is decoded is checked too.
        """
        inputs = self.evidence.inputs
        before = slow_leak(block).matrix[:, inputs]
        clear = np.linalg.svd(before)[2][len(before) :].T
        if min(len(now.blinks), len(block.blinks)) < _LEAST_BLINKS or not clear.size:
            return np.ones(len(self.evidence.observation.axes), dtype=bool)
        change = self._change[:, inputs]
        white = clear @ _whitener(change @ clear)
        in_first = (np.arange(len(change)) // _INTERLEAVED_BINS % 2 == 0)[:, None]
        halves = np.stack([2 * self._lagged.mT @ (change * at) for at in (in_first, ~in_first)])
        # The product of two halves is a power that noise does not raise.
        powers = np.prod(halves @ white, axis=0).sum(axis=2)
        best = powers.argmax(axis=0), np.arange(powers.shape[1])
        decoded, power = halves[:, best[0], best[1]], powers[best]
        by_blinks = _blinks_change(now, block, inputs, white) * np.sum(self.locked(change) ** 2, 1)
        most = _MOST_EXPLAINED * power.clip(0)
        moved = np.asarray(2 * by_blinks > most)
        sites = site_directions(self.evidence.observation.channels)[inputs]
        if np.isnan(sites).any() or len(np.unique(sites, axis=0)) < max(len(sites), _SITES_TO_TURN):
            return moved
        gaze = decoded.mean(axis=0) @ np.linalg.pinv(before) @ before
        moved |= _power_of_a_turn(sites, gaze, decoded, white) > most
        for axis, field in enumerate(gaze):
            moved[axis] |= _is_unlike_the_brain(sites, field, decoded[:, axis], white)
        return moved


def _power_of_a_turn(sites: Floats, gaze: Floats, decoded: Floats, white: Floats) -> Floats:
    """Of the `decoded` patterns (2 halves, axes, inputs): what a turn of the gaze's makes."""
    field = RBFInterpolator(sites, gaze.T, kernel="cubic")
    moves = (_TURN * np.cross(about, sites) for about in np.eye(3))
    turns = np.stack([(field(sites + move) - field(sites - move)).T for move in moves], axis=1)
    _, sizes, shapes = np.linalg.svd(turns @ white, full_matrices=False)
    within = np.einsum("adc,hac->had", shapes, decoded @ white)
    most = (sizes * _LARGEST_TURN / (2 * _TURN)) ** 2
    return np.asarray(np.minimum(np.prod(within, axis=0), most).sum(axis=1))


def _is_unlike_the_brain(sites: Floats, gaze: Floats, halves: Floats, white: Floats) -> bool:
    """Whether a pattern (2 halves, inputs) is likelier as a change in the gaze's than as a source.

    The skull blurs a source, so its pattern is smooth. A change at the electrodes is ragged, and
    a smooth change in the eyes' field lies close to them.
    """
    pattern = halves.mean(axis=0) @ white
    noise = np.mean(((halves[0] - halves[1]) @ white / 2) ** 2)
    sizes = np.geomspace(1e-3, 10, 25)[:, None] * np.mean(pattern**2)

    def log_likelihood(covariance: Floats) -> float:
        powers, shapes = np.linalg.eigh(white.T @ covariance @ white)
        variances = sizes * powers.clip(0) / powers.mean() + noise + 1e-30
        misfits = np.sum((pattern @ shapes) ** 2 / variances + np.log(variances), axis=1)
        return float(-misfits.min() / 2)

    smooth = np.exp((sites @ sites.T - 1) / _SOURCE_WIDTH**2)
    near = _nearness(sites, _FALL_OFF / 2)
    as_change = (np.eye(len(sites)), np.diag(gaze**2), smooth * np.outer(near, near))
    return bool(max(map(log_likelihood, as_change)) > log_likelihood(smooth) + np.log(_ODDS))


def _nearness(sites: Floats, fall_off: float) -> Floats:
    """To the eyes, from 1 down."""
    return np.asarray(np.exp(-np.arccos(np.clip(sites[:, 1], -1, 1)) / fall_off))


def _blinks_change(
    now: EyeMovements, block: EyeMovements, inputs: list[int], white: Floats
) -> float:
    """The power of the change in their pattern, as a share of that pattern. 0 where it is luck."""
    means, errors = [], []
    for eyes in (now, block):
        sizes = measured_at(eyes.courses[:, 2:], eyes.blinks, BUMP)
        bumps = measured_at(eyes.observation.signals, eyes.blinks, BUMP)[:, inputs]
        pattern = (sizes.T @ bumps)[0] / np.sum(sizes**2)
        scale = np.linalg.norm(pattern) or 1
        means.append(pattern @ white / scale)
        errors.append((bumps - sizes * pattern) @ white * sizes / np.sum(sizes**2) / scale)
    luck = np.vstack(errors) @ np.vstack(errors).T
    change = np.sum((means[0] - means[1]) ** 2) - np.trace(luck)
    np.fill_diagonal(luck, 0)
    return float(change) if change > 2 * np.sqrt(2 * np.sum(luck**2)) else 0.0


def _whitener(values: Floats) -> Floats:
    powers, directions = np.linalg.eigh(values.T @ values / len(values))
    return np.asarray(directions / np.sqrt(powers + 0.1 * np.median(powers) + 1e-12))
