"""Our decoder. docs/fast-decoder.md gives the reasons for its form.

v[t] = Σ_k Σ_n b[n, k] · (M_0 − M_k)(EEG_n)[t], where M_k is a running mean with the k-th memory.
A short band is the EEG's slope, which is the velocity where the EEG follows position. A long
band is the EEG itself, less its drift, which is the velocity where the EEG follows that.
Online, the spatial part of b follows the noise, and the output is calmed.
"""

from dataclasses import dataclass

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.fast.design import FastDesign
from bci.decoding.fast.fixed_filters import FixedFilters
from bci.decoding.fast.stream import SteadyStream
from bci.decoding.fit import Fit
from bci.decoding.method import DecoderMethod, Model, ModelStream, StageStream
from bci.decoding.observation import TrainingData
from bci.decoding.quick_paths import Rows
from bci.dsp.difference import Difference
from bci.dsp.running_means import RunningMeans
from bci.settings.decoder import DecoderSettings


@dataclass(frozen=True)
class Fast(DecoderMethod):
    """A filter bank on the slow potentials, which answers sooner than the published decoder."""

    name = "fast"
    title = "answers sooner"

    memories: tuple[float, ...] = (0.04, 0.09, 0.18, 0.6, 2.0, 6.0)
    """Seconds. The first smooths, and each other one is the baseline of a band."""
    steady: bool = True
    """Adapt to the noise and calm the cursor. Without it, the decoder is the linear one fitted."""

    @property
    def guarded(self) -> bool:
        return False

    @property
    def warm_up(self) -> int:
        return 10

    def bands(self, signals: Floats) -> Floats:
        """(steps, channels) of one stretch → (steps, bands, channels)."""
        means = RunningMeans(self.memories).process((signals - signals[0])[:, None])
        return np.subtract(means[:, :1].copy("K"), means[:, 1:], out=means[:, 1:])

    def design(self, data: TrainingData, rows: Rows) -> FastDesign:
        kept, stretches = slice(self.warm_up, None), data.stretches
        moves = np.vstack([Difference().process(each.position)[kept] for each in stretches])
        bands = np.concatenate([self.bands(each.signals)[kept] for each in stretches])
        return FastDesign(bands, STEP_RATE * moves, rows)

    def fit(self, data: TrainingData) -> Model:
        return Fit(self, data, DecoderSettings()).model()

    def stream(self, model: Model) -> ModelStream:
        if self.steady and "covariance" in model:
            return SteadyStream(self.memories, model)
        return StageStream(FixedFilters(self.memories, model["weights"]))
