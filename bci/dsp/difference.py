"""The first difference."""

import numpy as np

from bci.arrays import Floats


class Difference:
    """y[t] = x[t] − x[t−1]. The first output is 0, so an offset leaves no trace."""

    def __init__(self) -> None:
        self._previous: Floats | None = None

    def process(self, block: Floats) -> Floats:
        if not len(block):
            return block
        joined = np.empty((len(block) + 1, *block.shape[1:]))
        joined[0] = block[0] if self._previous is None else self._previous
        joined[1:] = block
        self._previous = joined[-1].copy()  # a view would keep all of a long block in memory
        return block - joined[:-1]
