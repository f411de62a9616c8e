"""What every stage is, and how stages join."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from bci.arrays import Floats


class Stage(Protocol):
    def process(self, block: Floats) -> Floats:
        """Takes (samples, channels), of any length, none too."""


class KeepsViews(ABC):
    """On a live block, making a view costs a good part of the product that it is made for.

    So a stage may keep views of its arrays. A deep copy would part them from those arrays, and
    therefore makes them anew.
    """

    @abstractmethod
    def _make_views(self) -> None: ...

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._make_views()


class Chain:
    def __init__(self, *stages: Stage) -> None:
        self._calls: list[Callable[[Floats], Floats]] = []
        for stage in stages:
            self._calls += stage._calls if isinstance(stage, Chain) else [stage.process]

    def process(self, block: Floats) -> Floats:
        for process in self._calls:
            block = process(block)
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
