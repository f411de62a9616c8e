"""What every stage is, and how stages join."""

from typing import Protocol

import numpy as np

from bci.arrays import Floats


class Stage(Protocol):
    def process(self, block: Floats) -> Floats:
        """Takes (samples, channels), of any length, none too."""


class Chain:
    def __init__(self, *stages: Stage) -> None:
        self._stages = stages

    def process(self, block: Floats) -> Floats:
        for stage in self._stages:
            block = stage.process(block)
        return block


class Linear:
    """y[t] = x[t] @ weights + intercept, with `weights` (inputs, outputs)."""

    def __init__(self, weights: Floats, intercept: Floats | float = 0.0) -> None:
        self._weights = np.ascontiguousarray(weights.T)
        self._intercept = intercept

    def process(self, block: Floats) -> Floats:
        rows = np.ascontiguousarray(block).reshape(len(block), 1, self._weights.shape[1])
        # A matrix product rounds differently for each block length. Row by row does not.
        output: Floats = np.vecdot(rows, self._weights) + self._intercept
        return output
