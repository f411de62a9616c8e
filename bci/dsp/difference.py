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
        previous = block[:1] if self._previous is None else self._previous
        joined = np.concatenate((previous, block))
        self._previous = joined[-1:]
        return joined[1:] - joined[:-1]
