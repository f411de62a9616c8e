"""The published decoder: Bradberry (2010), PhD dissertation, University of Maryland, chapter 3.

v[t] = a + Σ_n Σ_k b[n, k] · S_n[t − k], where S is the differenced and low-passed EEG.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.method import Rows
from bci.decoding.observation import Stretch
from bci.decoding.regression import FoldedRegression, whitener
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.lags import LaggedSum, Lags
from bci.dsp.stage import Chain, Stage
from bci.settings.decoder import DecoderSettings


@dataclass(frozen=True)
class Paper:
    name: ClassVar[str] = "paper"
    title: ClassVar[str] = "the published decoder"
    calibrated_on: ClassVar[Literal["path", "cues"]] = "path"
    cutoff_hz: float
    order: int
    lags: int

    @classmethod
    def from_settings(cls, settings: DecoderSettings) -> Self:
        return cls(settings.cutoff_hz, settings.order, settings.lags)

    @property
    def warm_up(self) -> int:
        return self.lags - 1

    def slow_change(self) -> Stage:
        """What EEG and position both pass through."""
        return Chain(Difference(), low_pass(self.cutoff_hz, self.order))

    def features(self) -> Stage:
        return Chain(self.slow_change(), Lags(self.lags))

    def design(self, stretches: Sequence[Stretch], rows: Rows) -> "PaperDesign":
        return PaperDesign(self, stretches, rows)

    def stage(self, weights: Floats, intercept: Floats) -> Stage:
        output_filter = low_pass(self.cutoff_hz, self.order)
        return Chain(self.slow_change(), LaggedSum(weights, intercept), output_filter)


class PaperDesign:
    def __init__(self, method: Paper, stretches: Sequence[Stretch], rows: Rows) -> None:
        kept = slice(method.warm_up, None)
        self.velocity = STEP_RATE * np.vstack(
            [method.slow_change().process(each.position)[kept] for each in stretches]
        )
        features = [method.features().process(each.signals)[kept] for each in stretches]
        self._whitener = whitener(np.vstack([each[::10] for each in features]))
        design = np.empty((rows.count, features[0].shape[1] * method.lags + 1))
        design[:, -1] = 1
        oldest_first = self._whitener[::-1].T.copy()
        for part, lagged in zip(rows.stretches, features, strict=True):
            # In that order the lags lie in memory, so BLAS needs no copy of them.
            windows = lagged.mT[:, ::-1]
            np.matmul(oldest_first, windows, out=design[part, :-1].reshape(windows.shape))
        self._regression = FoldedRegression(design, rows.folds)

    def held_out(self, velocity: Floats) -> Iterator[Floats]:
        return self._regression.held_out(velocity)

    def online_weights(self, fold_r: Floats) -> tuple[Floats, Floats]:
        return self.weights_for(self.velocity, fold_r)

    def weights_for(self, velocity: Floats, fold_r: Floats) -> tuple[Floats, Floats]:
        """The best fold's fit to any (rows, columns)."""
        best = int(np.nan_to_num(fold_r).mean(axis=1).argmax())
        fit = self._regression.coefficients(velocity)[best]
        white = fit[:-1].reshape(self._whitener.shape[1], -1, fit.shape[1]).swapaxes(0, 1)
        return self._whitener @ white, fit[-1]
