"""The published decoder: Bradberry (2010), PhD dissertation, University of Maryland, chapter 3.

v[t] = a + Σ_n Σ_k b[n, k] · S_n[t − k], where S is the differenced and low-passed EEG.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.fit import Fit
from bci.decoding.method import DecoderMethod, Model, ModelStream, StageStream
from bci.decoding.observation import Stretch, TrainingData
from bci.decoding.quick_paths import Rows
from bci.decoding.regression import FoldedRegression, whitener
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.lags import LaggedSum, Lags
from bci.dsp.stage import Chain, Stage
from bci.errors import InputError
from bci.settings.decoder import DecoderSettings

_MOST_HELD_BYTES = 220e6
"""Of the lagged features. The published ten minutes of 34 sensors stay under it."""


@dataclass(frozen=True)
class Paper(DecoderMethod):
    """A regression on the slow potentials, exactly as published. It answers about 0.8 s late."""

    name = "paper"
    title = "the published decoder"

    cutoff_hz: float = 1.0
    order: int = 4
    lags: int = 12

    @classmethod
    def from_settings(cls, settings: DecoderSettings) -> Self:
        if settings.options and settings.preset == cls.name:
            raise InputError(
                'The decoder "paper" takes no decoder.options. Set decoder.cutoff_hz, '
                "decoder.order or decoder.lags."
            )
        return cls(settings.cutoff_hz, settings.order, settings.lags)

    @property
    def guarded(self) -> bool:
        return False

    @property
    def warm_up(self) -> int:
        return self.lags - 1

    def slow_change(self) -> Stage:
        """What EEG and position both pass through."""
        return Chain(Difference(), low_pass(self.cutoff_hz, self.order))

    def features(self) -> Stage:
        return Chain(self.slow_change(), Lags(self.lags))

    def design(self, data: TrainingData, rows: Rows) -> "PaperDesign":
        return PaperDesign(self, data.stretches, rows)

    def fit(self, data: TrainingData) -> Model:
        return Fit(self, data, DecoderSettings()).model()

    def stream(self, model: Model) -> ModelStream:
        regression = LaggedSum(model["weights"], model["intercept"])
        output_filter = low_pass(self.cutoff_hz, self.order)
        return StageStream(Chain(self.slow_change(), regression, output_filter))


def published_fit(stretches: Sequence[Stretch], settings: DecoderSettings) -> Fit:
    """The published regression, whichever preset the settings name."""
    paper = Paper(settings.cutoff_hz, settings.order, settings.lags)
    return Fit(paper, TrainingData.unnamed(stretches), settings)


class PaperDesign:
    def __init__(self, method: Paper, stretches: Sequence[Stretch], rows: Rows) -> None:
        kept = slice(method.warm_up, None)
        self.velocity = STEP_RATE * np.vstack(
            [method.slow_change().process(each.position)[kept] for each in stretches]
        )
        features = [method.features().process(each.signals)[kept] for each in stretches]
        # Of a long calibration only some rows, since the whitener needs only hundreds.
        self._whitener = whitener(
            np.vstack([each[:: max(10, rows.count // 6000)] for each in features])
        )
        oldest_first = self._whitener[::-1].T.copy()
        width = features[0].shape[1] * method.lags + 1

        def make_rows(wanted: slice) -> Floats:
            design = np.empty((wanted.stop - wanted.start, width))
            design[:, -1] = 1
            for part, lagged in zip(rows.stretches, features, strict=True):
                start, stop = max(part.start, wanted.start), min(part.stop, wanted.stop)
                if start < stop:
                    # In that order the lags lie in memory, so BLAS needs no copy of them.
                    windows = lagged[start - part.start : stop - part.start].mT[:, ::-1]
                    place = design[start - wanted.start : stop - wanted.start, :-1]
                    np.matmul(oldest_first, windows, out=place.reshape(windows.shape))
            return design

        is_held = 8 * rows.count * width <= _MOST_HELD_BYTES
        design = make_rows(slice(0, rows.count)) if is_held else make_rows
        self._regression = FoldedRegression(design, rows.folds)

    def held_out(self, velocity: Floats) -> Iterator[Floats]:
        return self._regression.held_out(velocity)

    def fold_models(self) -> list[Model]:
        return [self._model_of(fit) for fit in self._regression.coefficients(self.velocity)]

    def model(self, fold_r: Floats) -> Model:
        return self.model_for(self.velocity, fold_r)

    def model_for(self, velocity: Floats, fold_r: Floats) -> Model:
        """The best fold's fit to any (rows, columns)."""
        best = int(np.nan_to_num(fold_r).mean(axis=1).argmax())
        return self._model_of(self._regression.coefficients(velocity)[best])

    def _model_of(self, fit: Floats) -> Model:
        """`weights` is (channels, lags, axes)."""
        white = fit[:-1].reshape(self._whitener.shape[1], -1, fit.shape[1]).swapaxes(0, 1)
        return {"weights": self._whitener @ white, "intercept": fit[-1]}
