import numpy as np
import pytest

from bci.decoding.regression import leading_fits


@pytest.mark.parametrize("lost_rank", [False, True])
def test_leading_fits_match_least_squares(lost_rank):
    random = np.random.default_rng(0)
    x, y = random.standard_normal((200, 9)) * np.logspace(0, 4, 9), random.standard_normal((200, 2))
    if lost_rank:
        x[:, 6] = x[:, 0] - x[:, 5]
    sizes = [2, 6, 8, 9]
    for size, fit in zip(sizes, leading_fits(x.T @ x, x.T @ y, sizes), strict=True):
        expected = x[:, :size] @ np.linalg.lstsq(x[:, :size], y, rcond=1e-10)[0]
        assert x[:, :size] @ fit == pytest.approx(expected, abs=1e-7)
