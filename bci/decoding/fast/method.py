"""Our decoder. docs/fast-decoder.md gives the reasons for its form.

v[t] = Σ_k Σ_n b[n, k] · (M_0 − M_k)(EEG_n)[t], where M_k is a running mean with the k-th memory.
A short band is the EEG's slope, which is the velocity where the EEG follows position. A long
band is the EEG itself, less its drift, which is the velocity where the EEG follows that.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np

from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.decoding.fast.design import FastDesign
from bci.decoding.method import Rows
from bci.decoding.observation import Stretch
from bci.dsp.difference import Difference
from bci.dsp.running_means import RunningMeans
from bci.dsp.stage import Linear, Stage
from bci.settings.decoder import DecoderSettings


@dataclass(frozen=True)
class Fast:
    name: ClassVar[str] = "fast"
    title: ClassVar[str] = "answers sooner"
    calibrated_on: ClassVar[Literal["path", "cues"]] = "path"
    memories: Sequence[float] = (0.04, 0.09, 0.18, 0.6, 2.0, 12.0)
    """Seconds. The first smooths, and each other one is the baseline of a band."""

    @classmethod
    def from_settings(cls, settings: DecoderSettings) -> Self:
        return cls()

    @property
    def warm_up(self) -> int:
        return 10

    def bands(self, signals: Floats) -> Floats:
        """(steps, channels) of one stretch → (steps, bands, channels)."""
        means = RunningMeans(self.memories).process((signals - signals[0])[:, None])
        return np.subtract(means[:, :1].copy("K"), means[:, 1:], out=means[:, 1:])

    def design(self, stretches: Sequence[Stretch], rows: Rows) -> FastDesign:
        kept = slice(self.warm_up, None)
        moves = np.vstack([Difference().process(each.position)[kept] for each in stretches])
        bands = np.concatenate([self.bands(each.signals)[kept] for each in stretches])
        return FastDesign(bands, STEP_RATE * moves, rows)

    def stage(self, weights: Floats, intercept: Floats) -> Stage:
        return _Online(self.memories, weights)


class _Online:
    """Mixes the channels first, which is the same sum and leaves only the axes to filter."""

    def __init__(self, memories: Sequence[float], weights: Floats) -> None:
        of_means = np.concatenate((weights.sum(axis=1, keepdims=True), -weights), axis=1)
        self._shape = of_means.shape[1:]
        self._mix = Linear(of_means.reshape(len(weights), -1))
        self._means = RunningMeans(memories)

    def process(self, block: Floats) -> Floats:
        mixed = self._mix.process(block).reshape(len(block), *self._shape)
        # Unlike sum, cumsum adds in one order whatever the block's shape.
        return self._means.process(mixed).cumsum(axis=1)[:, -1]
