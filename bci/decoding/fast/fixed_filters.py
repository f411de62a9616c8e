"""`fast` online with its filters as fitted: a model of format 1, or one with `steady` off."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.dsp.running_means import RunningMeans
from bci.dsp.stage import Linear


class FixedFilters:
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
