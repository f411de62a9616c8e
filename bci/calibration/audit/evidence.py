"""What an audit looks at: a subject's signals and intent, and a decoder that can be run again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from bci.arrays import Bools, Floats, Ints, centred_unit, sums_from
from bci.clock import steps
from bci.decoding.observation import Observation

SURE = 3.0
"""Standard errors. One-sided, that is about 1 in 250 with 20 chunks."""
SOME_RESULT = 2.0
"""Standard errors by which the way must exceed 0 for there to be anything to explain."""
BIN_STEPS = 10
_CHUNKS = 20
_LEAST_CHUNK_STEPS = steps(1.5)
_LONGEST_LAG = steps(1.5)
_DRIFT_BINS = 120
_FOLDS = 5
_RIDGE = 0.1

Decode = Callable[[Floats], Floats]
"""(steps, every channel) in µV → (steps, axes)."""


@dataclass(frozen=True)
class Way:
    """How far a velocity goes where the subject means to go. One value a measure."""

    mean: Floats
    error: Floats

    @property
    def t(self) -> Floats:
        return np.asarray(self.mean / np.where(self.error > 0, self.error, np.inf))


@dataclass(frozen=True)
class Following:
    """How well some signals foretell the intent, on held-out data. One value a measure."""

    r: Floats
    t: Floats
    foretold: Floats
    """(steps, axes)."""

    def outdoes(self, other: "Following") -> Bools:
        """These signals surely follow the intent, and the others hardly do."""
        return np.asarray((self.t > SURE) & (other.t < np.maximum(SURE, self.t / 2)))


@dataclass(frozen=True, eq=False)
class Evidence:
    """A calibration or some runs. Its measures are the axes, and in runs the axes together too."""

    observation: Observation
    """With every channel of the cap. Its position is not used."""
    intent: Floats
    """(steps, axes): the velocity that the subject means, and 0 where a step does not count."""
    inputs: list[int]
    """The decoder's channels."""
    decode: Decode
    """By models that were not fitted on the steps that they decode."""
    corrected: bool
    """The decoder has an eye correction."""
    steered: bool = False
    """The subject saw the output as a cursor."""
    decode_quickly: Decode | None = None
    """By any one of those models, where that is cheaper. It serves only to find an error."""

    @property
    def measures(self) -> int:
        return len(self.observation.axes) + self.steered

    @cached_property
    def velocity(self) -> Floats:
        return self.decode(self.observation.signals)

    @cached_property
    def total(self) -> Way:
        return self.way(self.velocity)

    def way(self, velocity: Floats) -> Way:
        """Of the decoder's output, or of a part of it."""
        return self._summed(velocity * self._goal)

    def share(self, way: Floats) -> Floats:
        """Of the whole way. NaN where the decoder makes none."""
        return np.asarray(way / np.where(self.total.mean > 0, self.total.mean, np.nan))

    def share_of_movement(self, part: Floats) -> Floats:
        """Of all that the output moves in a second, in whatever direction: what `part` makes."""
        own, whole = (
            uniform_filter1d(in_bins(each - each.mean(axis=0)), steps(1.0) // BIN_STEPS, axis=0)
            for each in (part, self.velocity)
        )
        left, power = (self._with_sum(each**2).sum(axis=0) for each in (whole - own, whole))
        return np.asarray(1 - left / np.where(power > 0, power, np.nan))

    def by_measure(self, by_axis: Bools) -> Bools:
        """What holds for each axis, and then for all where they are pooled."""
        return np.append(by_axis, by_axis.all()) if self.steered else by_axis

    @cached_property
    def r(self) -> Floats:
        """Of the decoder's output with the intent, comparable with `Following.r`."""
        return self._r(self.velocity, self._goal)

    def following(self, features: Floats) -> Following:
        """`features` is (bins, any), one row for each `BIN_STEPS` steps."""
        wanted = in_bins(self.intent)
        known = centred_unit(features)
        gram, cross = known.T @ known, known.T @ wanted
        foretold = np.zeros_like(wanted)
        for fold in np.array_split(np.arange(len(known)), _FOLDS):
            rest = gram - known[fold].T @ known[fold] + _RIDGE * np.eye(len(gram))
            foretold[fold] = known[fold] @ np.linalg.solve(
                rest, cross - known[fold].T @ wanted[fold]
            )
        by_step = np.repeat(foretold, BIN_STEPS, axis=0)[: len(self.intent)]
        t = self._summed(by_step * self.intent).t
        return Following(self._r(by_step, self.intent), t, by_step)

    @cached_property
    def _goal(self) -> Floats:
        """The intent, as late as the decoder answers it. A cursor gets no such allowance."""
        if self.steered:
            return self.intent
        velocity, intent = in_bins(self.velocity), in_bins(self.intent)
        lags = range(_LONGEST_LAG // BIN_STEPS + 1)
        lag = max(lags, key=lambda bins: float(np.vdot(velocity, delayed(intent, bins))))
        return delayed(self.intent, lag * BIN_STEPS)

    def _r(self, velocity: Floats, intent: Floats) -> Floats:
        first, second = (
            centred_unit(uniform_filter1d(in_bins(each), steps(1.0) // BIN_STEPS, axis=0))
            for each in (velocity, intent)
        )
        r = np.einsum("ij,ij->j", first, second)
        return np.append(r, r.mean()) if self.steered else r

    def _summed(self, products: Floats) -> Way:
        means, errors = [], []
        for column, chunks in zip(self._with_sum(products).T, self._chunks, strict=True):
            sums = np.bincount(chunks, column)
            means.append(sums.sum())
            errors.append(sums.std(ddof=1) * np.sqrt(len(sums)) if len(sums) > 2 else np.inf)
        return Way(np.array(means), np.array(errors))

    @cached_property
    def _chunks(self) -> list[Ints]:
        """For each measure, each step's chunk. The chunks hold equal shares of the intent."""
        chunks = []
        for effort in self._with_sum(self.intent**2).T:
            active = np.sum(effort > 0.1 * effort.mean())
            count = min(_CHUNKS, max(active // _LEAST_CHUNK_STEPS, 1))
            done = np.cumsum(effort) / (effort.sum() or 1)
            chunks.append(np.minimum(done * count, count - 1).astype(np.int64))
        return chunks

    def _with_sum(self, by_axis: Floats) -> Floats:
        return np.column_stack((by_axis, by_axis.sum(axis=1))) if self.steered else by_axis


def in_bins(values: Floats) -> Floats:
    """The means over each `BIN_STEPS` steps."""
    starts = np.arange(0, len(values), BIN_STEPS)
    counts = np.diff(starts, append=len(values))[:, None]
    return np.asarray(sums_from(values, starts) / counts)


def delayed(values: Floats, rows: int) -> Floats:
    """Later by so many rows, or sooner if that is negative. Zeros fill in."""
    padded = np.pad(values, ((abs(rows), abs(rows)), (0, 0)))
    return padded[abs(rows) - rows :][: len(values)]


def with_lags(binned: Floats, lags: range) -> Floats:
    return np.hstack([delayed(binned, lag) for lag in lags])


def slow_change(signals: Floats, unusable: Bools) -> Floats:
    """(bins, channels): the change over about half a second, blind to the `unusable` steps."""
    change = np.zeros(signals.shape)
    np.subtract(signals[1:], signals[:-1], out=change[1:])
    change[unusable] = 0
    return np.asarray(uniform_filter1d(in_bins(change), 5, axis=0))


def slow_level(signals: Floats) -> Floats:
    """(bins, channels), less their drift. A cue holds the gaze, so this shows it best."""
    level = in_bins(signals)
    smooth, drift = (uniform_filter1d(level, bins, axis=0) for bins in (5, _DRIFT_BINS))
    return np.asarray(smooth - drift)


def gaze_features(moving: Floats, held: Floats, unusable: Bools) -> Floats:
    """For `Evidence.following`: the changes of `moving` and the levels of `held`, with lags."""
    change, level = slow_change(moving, unusable), slow_level(held)
    return np.hstack((with_lags(change, range(-9, 10, 3)), with_lags(level, range(-6, 19, 6))))
