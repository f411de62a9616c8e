"""Cross-validation of any method, by its `fit` and its `stream` alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from bci.arrays import Floats
from bci.clock import steps
from bci.decoding.method import DecoderMethod, Model
from bci.decoding.observation import TrainingData
from bci.decoding.quick_paths import Rows
from bci.decoding.running import RunningModel

NULL_WIDENING = float(np.sqrt(2))
"""For a null that keeps the decoded output, and so leaves out the refits.

Each fold is both tested and trained on, so any pair of folds counts twice in the score. For a
fit that is linear in its targets, that doubles the variance at most.
"""
LEAST_ROWS_A_STRETCH = 10
_LEAD_IN_STEPS = steps(30.0)
"""A stream that adapts meets each fold as it would online, already under way."""


def fold_models(method: DecoderMethod, data: TrainingData, folds: Sequence[slice]) -> list[Model]:
    """For each fold, in steps end to end, the model of all the rest."""
    total, least = data.edges[-1], method.warm_up + LEAST_ROWS_A_STRETCH
    return [
        method.fit(data.within(slice(0, fold.start), slice(fold.stop, total), least=least))
        for fold in folds
    ]


def held_out_velocity(
    method: DecoderMethod, data: TrainingData, folds: Sequence[slice], models: Sequence[Model]
) -> Floats:
    """(steps, axes): each fold as its own model streams it."""
    decoded = []
    for fold, model in zip(folds, models, strict=True):
        tested = data.within(slice(fold.start - _LEAD_IN_STEPS, fold.stop))
        velocity = RunningModel(method, model, len(data.axes)).through(tested)
        decoded.append(velocity[fold.start - fold.stop :])
    return np.vstack(decoded)


class StreamedDesign:
    """Its output is that of the true velocity's fits, whatever velocity it is asked about."""

    def __init__(self, method: DecoderMethod, data: TrainingData, rows: Rows) -> None:
        self._method, self._data, self._folds = method, data, rows.folds
        self.velocity = np.vstack([each.velocity for each in data.stretches])[rows.steps]
        self._models = fold_models(method, data, rows.fold_steps)
        self._decoded = held_out_velocity(method, data, rows.fold_steps, self._models)[rows.steps]

    def held_out(self, velocity: Floats) -> Iterator[Floats]:
        copies = velocity.shape[1] // self.velocity.shape[1]
        return (np.tile(self._decoded[fold], copies) for fold in self._folds)

    def fold_models(self) -> list[Model]:
        return self._models

    def model(self, fold_r: Floats) -> Model:
        return self._method.fit(self._data)
