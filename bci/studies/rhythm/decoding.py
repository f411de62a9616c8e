"""Encoding and decoding of hand and speed by band power."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci.arrays import Bools, Floats, Ints
from bci.calibration.chance import chance_level, p_value
from bci.decoding.fit import pearson
from bci.decoding.regression import contiguous_folds, leading_fits
from bci.studies.filtering import zero_phase
from bci.studies.results import Progress, Scored
from bci.studies.rhythm.epochs import POWER_STEP, POWER_TIMES, RATE, TASK, within
from bci.studies.settings import RhythmSettings

WINDOWS = ((0.2, 0.5), (0.5, 1.0), (1.0, 1.5), (1.5, 2.0))
_TRIAL = within(POWER_TIMES, (0, 2))
TRIAL_TIMES = POWER_TIMES[_TRIAL]
_BELL = np.sin(np.pi * TRIAL_TIMES / 2) ** 2
_BLOCKED_TRIALS = 4
"""Labels that stay the same for this many trials on average came in blocks."""


@dataclass(frozen=True)
class Decoding:
    r: Floats
    r_chance: Floats
    p: Floats
    accuracy: float
    """The share of trials with the right hand."""
    accuracy_chance: float
    accuracy_p: float
    features: float
    """Pairs of a channel and a band, on average over the folds."""


def balanced_folds(hand: Floats, count: int) -> list[Ints]:
    """Each fold has neighbouring trials of each hand, in the proportion of the whole.

    A fold with too many of one hand leaves too few of it to train on, and is then decoded below
    chance. Shuffled labels would suffer that more than true ones, and set the chance level too low.
    """
    place = np.empty(len(hand))
    for own in (hand > 0, hand < 0):
        place[own] = (np.arange(own.sum()) + 0.5) / own.sum()
    order = np.lexsort((hand, place))
    return [order[fold] for fold in contiguous_folds(len(hand), count)]


def window_power(power: Floats) -> Floats:
    """(trials, channels, bands, `WINDOWS`)"""
    return np.stack([power[..., within(POWER_TIMES, each)].mean(axis=-1) for each in WINDOWS], -1)


def encoding(power: Floats, hand: Floats, speed: Floats | None) -> tuple[Floats, int]:
    """R² of power = b0 + b1·speed + b2·hand for (trials, ...), and the number of slopes."""
    labels = np.column_stack((hand,) if speed is None else (hand, speed))
    basis, sizes, _ = np.linalg.svd(labels - labels.mean(axis=0), full_matrices=False)
    basis = basis[:, sizes > 1e-9]
    centred = (power - power.mean(axis=0)).reshape(len(power), -1)
    total = np.einsum("ij,ij->j", centred, centred)
    explained = np.sum((basis.T @ centred) ** 2, axis=0) / np.where(total > 0, total, np.inf)
    return explained.reshape(power.shape[1:]), basis.shape[1]


def critical_r_squared(p: float, trials: int, slopes: int) -> float:
    """Above it, the regression's F-test has a smaller p."""
    return float(stats.beta.isf(p, max(slopes, 1) / 2, (trials - slopes - 1) / 2))


class RhythmDecoder:
    """Two linear models on instantaneous power: hand d[t] and speed u[t]."""

    def __init__(self, power: Floats, settings: RhythmSettings) -> None:
        self._settings = settings
        self._windows = window_power(power).reshape(len(power), -1, len(WINDOWS))
        features = power[..., _TRIAL].reshape(len(power), -1, len(_BELL))
        self._design = np.concatenate((np.ones_like(features[:, :1]), features), axis=1)
        self._bell_products = self._design @ _BELL
        self._grams = self._design @ self._design.swapaxes(1, 2)
        self._critical: dict[tuple[int, int], float] = {}

    def scored(
        self, hand: Floats, speed: Floats | None, progress: Progress, *, nested: bool
    ) -> Decoding:
        """The chance levels repeat everything, the selection too, with the labels shuffled."""
        random = np.random.default_rng(self._settings.seed)
        results = [self._score(hand, speed, nested)]
        for draw in range(1, self._settings.chance_draws + 1):
            other_speed = None if speed is None else shuffled(speed, random)
            results.append(self._score(shuffled(hand, random), other_speed, nested))
            progress(draw / self._settings.chance_draws)
        r, accuracy, features = np.array(results).T
        scored = Scored.of(r[:, None])
        return Decoding(
            r=scored.r,
            r_chance=scored.r_chance,
            p=scored.p,
            accuracy=float(accuracy[0]),
            accuracy_chance=float(chance_level(accuracy[1:])),
            accuracy_p=float(p_value(accuracy[0], accuracy[1:])),
            features=float(features[0]),
        )

    def trace(self, hand: Floats, speed: Floats | None) -> tuple[Floats, Floats]:
        """(trials, `TRIAL_TIMES`): the reference, and the output with nested selection."""
        decoded, _ = self._held_out(hand, speed, nested=True)
        return _reference(hand, speed), self._output(decoded, speed)

    def _score(self, hand: Floats, speed: Floats | None, nested: bool) -> Sequence[float]:
        decoded, features = self._held_out(hand, speed, nested)
        pair = (
            each.reshape(-1, 1) for each in (_reference(hand, speed), self._output(decoded, speed))
        )
        side = np.sign(decoded[:, 0, within(TRIAL_TIMES, TASK)].sum(axis=1))
        return float(pearson(*pair)[0]), float(np.mean(side == hand)), features

    def _output(self, decoded: Floats, speed: Floats | None) -> Floats:
        hand, size = decoded.swapaxes(0, 1)
        output = hand if speed is None else np.sign(hand) * size
        return zero_phase(output.T, self._settings.smoothing_hz, RATE / POWER_STEP).T

    def _held_out(self, hand: Floats, speed: Floats | None, nested: bool) -> tuple[Floats, float]:
        """(trials, d and u, times), and the mean number of features."""
        labels = np.column_stack((hand, np.ones_like(hand) if speed is None else speed))
        decoded, counts = np.empty((len(hand), 2, len(_BELL))), []
        published = None if nested else self._chosen(np.ones(len(hand), dtype=bool), hand, speed)
        for fold in balanced_folds(hand, self._settings.folds):
            training = np.ones(len(hand), dtype=bool)
            training[fold] = False
            chosen = self._chosen(training, hand, speed) if published is None else published
            columns = np.flatnonzero(np.append(True, chosen))
            cross = self._bell_products[np.ix_(training, columns)].T @ labels[training]
            gram = self._grams[np.ix_(training, columns, columns)].sum(axis=0)
            (fit,) = leading_fits(gram, cross, [len(columns)])
            decoded[fold] = fit.T @ self._design[np.ix_(fold, columns)]
            counts.append(chosen.sum())
        return decoded, float(np.mean(counts))

    def _chosen(self, trials: Bools, hand: Floats, speed: Floats | None) -> Bools:
        """The features that pass in any window, or else the one that comes nearest."""
        own_speed = None if speed is None else speed[trials]
        explained, slopes = encoding(self._windows[trials], hand[trials], own_speed)
        if (key := (int(trials.sum()), slopes)) not in self._critical:
            self._critical[key] = critical_r_squared(self._settings.p_threshold, *key)
        best = explained.max(axis=1)
        return np.asarray(best >= min(self._critical[key], best.max()))


def _reference(hand: Floats, speed: Floats | None) -> Floats:
    return np.outer(hand if speed is None else hand * speed, _BELL)


def shuffled(labels: Floats, random: np.random.Generator) -> Floats:
    """Labels that came in blocks move as blocks, or slow drift would pass for decoding."""
    blocks = np.split(labels, np.flatnonzero(np.diff(labels)) + 1)
    if len(labels) < _BLOCKED_TRIALS * len(blocks):
        return random.permutation(labels)
    return np.concatenate([blocks[index] for index in random.permutation(len(blocks))])
