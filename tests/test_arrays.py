import numpy as np
import pytest

from bci.arrays import sums_from


@pytest.mark.parametrize("count", [1, 256, 257, 700])
def test_sums_in_pieces_are_those_of_one_call(count):
    random = np.random.default_rng(count)
    values, starts = random.normal(size=(3000, 3)), np.sort(random.permutation(3000)[:count])
    np.testing.assert_array_equal(sums_from(values, starts), np.add.reduceat(values, starts))
