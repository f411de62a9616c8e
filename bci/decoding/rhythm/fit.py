"""Fitting the model, and scoring each cue by a fit that did not see it."""

from dataclasses import dataclass

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.decoding.cues import SIDES
from bci.decoding.method import Model
from bci.decoding.observation import TrainingData
from bci.decoding.quick_paths import CueNames
from bci.decoding.rhythm.cap import common_average, hemispheres
from bci.decoding.rhythm.contrasts import CONTRASTS, Contrasts
from bci.decoding.rhythm.covariances import CLASSES, CueCovariances, classes_of
from bci.decoding.rhythm.readout import SPEED, fit_readout
from bci.decoding.rhythm.tangent import TangentCues
from bci.decoding.rhythm.tuning import Tuning
from bci.errors import InputError, listing

_DRAWS_AT_ONCE = 100
_LEAST_SURPRISE = 0.1
"""The others predict a bridged channel exactly. It must not seem noisy at the least change."""


@dataclass(frozen=True)
class RhythmFit:
    data: TrainingData
    tuning: Tuning
    prior: Floats | None

    def model(self) -> Model:
        cues = self._covariances()
        tangent, contrasts = self._contrasts(cues, cues.usable)
        true = cues.classes[None, cues.usable]
        each = [contrasts.filters(name, true) for name in CONTRASTS if contrasts.holds(name)]
        filters = np.concatenate([filters[0] for filters, _ in each], axis=2)
        weights = np.concatenate(
            [
                weights[0, ..., None] * row
                for (_, weights), row in zip(each, np.eye(len(each)), strict=True)
            ],
            axis=1,
        )
        reference = common_average(len(self.data.channels))
        precision = reference @ tangent.whitener @ tangent.whitener @ reference
        surprise = np.diag(precision[-1] @ tangent.mean[-1] @ precision[-1]) / np.diag(
            precision[-1]
        )
        return {
            **fit_readout(cues, reference @ filters, weights, self.data.axes),
            "bands": [list(band) for band in self.tuning.bands],
            "contrasts": [name for name in CONTRASTS if contrasts.holds(name)],
            "covariance": tangent.mean,
            "precision": precision,
            "surprise_scale": np.maximum(surprise, _LEAST_SURPRISE) ** -0.5,
        }

    def held_out(self, folds: Ints, names: CueNames) -> Floats:
        """(draws, cues, axes): each axis's own contrast, on the cue's whole covariance.

        That is the score whose sign the stream's velocity follows. It spares each draw a readout.
        """
        cues = self._covariances()
        starts = np.array([cue.start for cue in cues.cues])
        folds = folds[np.searchsorted(starts[: len(folds)], starts, side="right") - 1]
        classes = np.tile(cues.classes, (len(names), 1))
        classes[:, : names.shape[1]] = classes_of(names)
        outputs = np.zeros((*classes.shape, len(self.data.axes)))
        for fold in np.unique(folds):
            training, tested = cues.usable & (folds != fold), folds == fold
            _, contrasts = self._contrasts(cues, training)
            for axis, name in enumerate(self.data.axes):
                for first in range(0, len(names) * contrasts.holds(name), _DRAWS_AT_ONCE):
                    draws = slice(first, first + _DRAWS_AT_ONCE)
                    scores = _scores(cues, *contrasts.filters(name, classes[draws, training]))
                    sides = _sides(scores, classes[draws], cues.runs, training, name)
                    outputs[draws, tested, axis] = SPEED * np.tanh(sides[:, tested])
        return outputs[:, : names.shape[1]]

    def _covariances(self) -> CueCovariances:
        if not self.data.cues or not set(self.data.axes) <= set(SIDES):
            raise InputError(
                'The decoder "rhythm" is fitted on cues (left, right, top, bottom and rest), and '
                "not on a path. Leave out --kinematics, or choose another preset."
            )
        cues = CueCovariances.of(self.data, self.tuning.bands)
        given = {CLASSES[kind] for kind in cues.classes[cues.usable]}
        if lacking := [cue for axis in self.data.axes for cue in SIDES[axis] if cue not in given]:
            raise InputError(
                f"No cue for {listing(lacking)} has half a second in which all channels work. "
                "Fix the electrodes that pop, or name them in decoder.exclude, and calibrate again."
            )
        return cues

    def _contrasts(self, cues: CueCovariances, chosen: Bools) -> tuple[TangentCues, Contrasts]:
        tangent, sides = TangentCues.of(cues, chosen), hemispheres(self.data.channels)
        return tangent, Contrasts(tangent, cues.classes[chosen], self.prior, sides, self.tuning)


def _scores(cues: CueCovariances, filters: Floats, weights: Floats) -> Floats:
    """(draws, cues): the weighted log power of each cue, through each draw's filters."""
    scores = np.zeros((len(filters), len(cues.matrices)))
    for band in range(filters.shape[1]):
        columns = filters[:, band].swapaxes(1, 2)
        squares = (columns[..., None] * columns[..., None, :]).reshape(-1, filters.shape[2] ** 2)
        power = squares @ cues.matrices[:, band].reshape(len(cues.matrices), -1).T
        logs = np.log(np.maximum(power, 1e-6)).reshape(*columns.shape[:2], -1)
        scores += np.einsum("dk,dkc->dc", weights[:, band], logs)
    return scores


def _sides(scores: Floats, classes: Ints, runs: Ints, training: Bools, axis: str) -> Floats:
    """Scaled so that the training cues of the axis's two sides lie about −1 and 1 in each run."""
    members = (classes[..., None] == np.arange(len(CLASSES))) & training[:, None]
    means = np.einsum("dc,dck->dk", scores, members) / np.maximum(members.sum(axis=1), 1)
    residuals = (scores - np.take_along_axis(means, classes, axis=1)) * training
    same_run = (runs[:, None] == runs) & training[:, None]
    low, high = (means[:, end] for end in map(list, CONTRASTS[axis]))
    centres = (low + high) / 2 + residuals @ same_run / (same_run.sum(axis=0) + 1)
    return np.asarray((scores - centres) / (np.abs(high - low) / 2 + 1e-12))
