"""How much of the eyes reaches each channel, and how much of the decoder's way that makes."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci.arrays import Floats, Ints
from bci.calibration.audit.evidence import Evidence, Way, in_bins, slow_change, with_lags
from bci.calibration.audit.eye_movements import STEP, EyeMovements, measured_at

_GROUPS = 6
_LEAST_SACCADES = 3.0
_LEAST_SIZE = 4.0
"""Of the typical saccade along an axis, in units of its noise."""
_CONFIDENCE = 0.95
_PULL = 2.0
"""A direction in which saccades show only noise is pulled to the slow leak."""


@dataclass(frozen=True)
class Leak:
    """What each of `EyeMovements.courses` adds to each channel."""

    matrix: Floats
    """(3, channels)."""
    deviations: tuple[Floats, ...] = ()
    """What each group of saccades adds to the error of `matrix`."""
    saccades: Floats | None = None
    """(saccades, 2): those that it was measured on."""

    def count_along(self, direction: Floats) -> float:
        """How many equal saccades in this direction of gaze these are worth. 0 for too few."""
        if self.saccades is None:
            return 0.0
        power = (self.saccades @ direction) ** 2 / (direction @ direction or np.inf)
        if not power.any() or np.sum(power**2) < _LEAST_SIZE**2 * power.sum():
            return 0.0
        count = float(power.sum() ** 2 / np.sum(power**2))
        return count if count >= _LEAST_SACCADES else 0.0


@dataclass(frozen=True)
class EyePart:
    """One value a measure."""

    way: Way
    rest: Way
    """The way that is left without the eyes. Its error includes the leak's."""
    share: Floats
    margin: Floats
    """By which the share may be off, at 95% on either side."""
    movement: Floats
    """The eyes' share of all the output's movement, toward the goal or not."""


def slow_leak(eyes: EyeMovements) -> Leak:
    """By regression. It counts all that goes with the eyes as theirs, the brain's signal too."""
    courses = slow_change(eyes.courses, eyes.unusable)
    signals = slow_change(eyes.observation.signals, eyes.unusable)
    return Leak(np.asarray(np.linalg.lstsq(courses, signals, rcond=None)[0], dtype=np.float64))


def task_leak(eyes: EyeMovements, intent: Floats) -> Leak:
    """The same on what goes with the task alone, so that noise in the EOG cannot lower it."""
    basis = np.linalg.qr(with_lags(in_bins(intent), range(-10, 21, 2)))[0]
    slow = slow_leak(eyes).matrix
    courses = basis.T @ slow_change(eyes.courses, eyes.unusable)
    left = basis.T @ slow_change(eyes.observation.signals, eyes.unusable) - courses @ slow
    more = np.linalg.lstsq(courses[:, :2], left, rcond=None)[0]
    return Leak(slow + np.pad(more, ((0, 1), (0, 0))))


def saccade_leak(
    signals: Floats, gaze: Floats, moments: Ints, slow: Leak, besides: Floats | None = None
) -> Leak:
    """From the jumps at saccades, which the brain's slow signals do not share.

    `besides` is (moments, any): what else may explain the jumps.
    """
    sizes, jumps = measured_at(gaze, moments, STEP), measured_at(signals, moments, STEP)
    if besides is not None and len(moments):
        others = besides @ np.linalg.pinv(besides)
        sizes, jumps = sizes - others @ sizes, jumps - others @ jumps
    misfit = jumps - sizes @ slow.matrix[:2]
    solver = np.linalg.solve(sizes.T @ sizes + _PULL * max(len(sizes), 1) * np.eye(2), sizes.T)
    change = np.pad(solver @ misfit, ((0, 1), (0, 0)))
    # A saccade draws the fit toward itself, which hides some of its error.
    leverage = np.minimum(np.einsum("ij,ji->i", sizes, solver), 0.8)[:, None]
    errors = (misfit - sizes @ change[:2]) / (1 - leverage)
    deviations = tuple(
        np.pad(solver[:, group::_GROUPS] @ errors[group::_GROUPS], ((0, 1), (0, 0)))
        for group in range(min(_GROUPS, len(sizes)))
    )
    return Leak(slow.matrix + change, deviations, sizes)


def eye_part(evidence: Evidence, courses: Floats, leak: Leak, counts: Floats) -> EyePart:
    """The decoder is run again without the eyes. `counts` are the saccades for each measure."""
    without = _less(evidence.observation.signals, courses, leak.matrix)
    left = evidence.decode(without)
    way, rest = evidence.way(evidence.velocity - left), evidence.way(left)
    error = np.zeros(evidence.measures)
    if leak.deviations:
        decode = evidence.decode_quickly or evidence.decode
        centre = left if evidence.decode_quickly is None else decode(without)
        varied = (decode(_less(without, courses, each)) for each in leak.deviations)
        ways = [evidence.way(each - centre).mean for each in varied]
        error = np.linalg.norm(ways, axis=0) * np.sqrt(len(ways) / max(len(ways) - 1, 1))
    margin = error * stats.t.ppf(_CONFIDENCE, np.clip(counts, 2, _GROUPS) - 1)
    rest = Way(rest.mean, np.hypot(rest.error, error))
    movement = evidence.share_of_movement(evidence.velocity - left)
    return EyePart(way, rest, evidence.share(way.mean), evidence.share(margin), movement)


def _less(signals: Floats, courses: Floats, matrix: Floats) -> Floats:
    """With one copy of the signals and not two, as a long calibration has hundreds of MB."""
    part = courses @ matrix
    return np.subtract(signals, part, out=part)
