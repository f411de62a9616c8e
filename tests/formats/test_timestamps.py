import numpy as np
from numpy.testing import assert_allclose

from bci.formats.timestamps import find_breaks, interpolate

EVEN = np.arange(5000) / 250


def test_bursts_and_late_bursts_are_not_breaks():
    bursts = np.repeat(EVEN[49::50], 50)
    assert find_breaks(bursts) == []
    late = np.where((EVEN > 8) & (EVEN < 8.6), 8.6, EVEN)
    assert find_breaks(late) == []
    assert find_breaks(np.delete(bursts, np.s_[2000:2200])) == [2000]


def test_one_lost_row_and_a_clock_that_starts_again_are_breaks():
    assert find_breaks(np.delete(EVEN, [700, 3000])) == [700, 2999]
    assert find_breaks(np.concatenate([EVEN, EVEN])) == [5000]
    assert find_breaks((np.arange(5000) / 256).round(2)) == []


def test_nothing_is_made_up_across_nan_gaps_or_the_ends():
    times = np.array([0, 0.1, 0.2, 0.3, 0.4, 1.4, 1.5])
    values = np.array([0, 1, np.nan, 3, 4, 14, 15])
    at = np.array([-0.01, 0.05, 0.1, 0.15, 0.25, 0.3, 0.9, 1.45, 1.5, 1.51])
    nan = np.nan
    assert_allclose(interpolate(times, values, at), [nan, 0.5, 1, nan, nan, 3, nan, 14.5, 15, nan])


def test_samples_after_a_clock_went_back_get_no_earlier_values():
    twice = np.concatenate([EVEN, EVEN[:1000]])
    result = interpolate(twice, np.arange(6000.0), twice)
    assert_allclose(result[:5000], np.arange(5000))
    assert np.isnan(result[5000:]).all()
