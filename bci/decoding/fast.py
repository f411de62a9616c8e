"""Our decoder: a filter bank on the differenced EEG, fitted on displacement."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.method import Rows
from bci.decoding.observation import Stretch
from bci.decoding.regression import gram_inverse
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.leaky import LeakyBank, pole_of
from bci.dsp.stage import Chain, Linear, Stage
from bci.settings.decoder import DecoderSettings


@dataclass(frozen=True)
class Fast:
    name: ClassVar[str] = "fast"
    memories: Sequence[float] = (0.04, 0.1, 0.25, 0.6, 1.5, 4.0)

    @classmethod
    def from_settings(cls, settings: DecoderSettings) -> Self:
        return cls()

    @property
    def warm_up(self) -> int:
        return 5

    def features(self) -> Stage:
        return Chain(Difference(), low_pass(4.0, 1), _Bank(self.memories))

    def design(self, stretches: Sequence[Stretch], rows: Rows) -> "FastDesign":
        return FastDesign(self, stretches, rows)

    def stage(self, weights: Floats, intercept: Floats) -> Stage:
        return Chain(self.features(), Linear(weights.reshape(-1, len(intercept))))


class _Bank:
    def __init__(self, memories: Sequence[float]) -> None:
        self._bank = LeakyBank(memories)

    def process(self, block: Floats) -> Floats:
        return self._bank.process(block[:, :, None])


class FastDesign:
    def __init__(self, method: Fast, stretches: Sequence[Stretch], rows: Rows) -> None:
        kept = slice(method.warm_up, None)
        self._rows, self._memories = rows, len(method.memories)
        self.velocity = STEP_RATE * np.vstack(
            [Difference().process(each.position)[kept] for each in stretches]
        )
        features = np.vstack([method.features().process(each.signals)[kept] for each in stretches])
        self._features = features.reshape(rows.count, -1)
        self._moved = self._displacement(self._features)
        grams = [each.T @ each for each in self._moved]
        total = np.sum(grams, axis=0)
        ridged = [each + 1e-4 * np.diag(np.diag(each)) for each in [*(total - grams), total]]
        self._inverses = np.stack([gram_inverse(each) for each in ridged])

    def held_out(self, velocity: Floats) -> Floats:
        decoded = np.empty(velocity.shape, order="F")
        for fold, fit in zip(self._rows.folds, self._fits(velocity), strict=False):
            decoded[fold] = self._features[fold] @ fit
        return decoded

    def online_weights(self, fold_r: Floats) -> tuple[Floats, Floats]:
        fit = self._fits(self.velocity)[-1]
        return fit.reshape(-1, self._memories, fit.shape[1]), np.zeros(fit.shape[1])

    def _fits(self, velocity: Floats) -> Floats:
        moved = zip(self._moved, self._displacement(velocity), strict=True)
        crosses = np.stack([features.T @ target for features, target in moved])
        total = crosses.sum(axis=0, keepdims=True)
        return np.asarray(self._inverses @ np.vstack((total - crosses, total)))

    def _displacement(self, values: Floats) -> list[Floats]:
        moved = np.empty_like(values)
        for piece in self._rows.pieces():
            moved[piece] = signal.lfilter([1], [1, -pole_of(1.0)], values[piece], axis=0)
        return [moved[fold][::5].copy() for fold in self._rows.folds]
