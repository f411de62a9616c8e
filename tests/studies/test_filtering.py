import numpy as np
import pytest

from bci.studies.filtering import at_rate


@pytest.mark.parametrize("rate", [60, 160, 1000, 600.615])
def test_any_rate_comes_to_100_hz_without_delay_or_alias(rate):
    times = np.arange(round(10 * rate))[:, None] / rate
    values = 1e4 + np.sin(2 * np.pi * 3 * times) + (rate > 200) * np.sin(2 * np.pi * 98 * times)
    result, _ = at_rate(values, [slice(7, len(times))], rate, 100)
    assert np.isnan(result[0]).all()
    expected = 1e4 + np.sin(2 * np.pi * 3 * np.arange(100, 900) / 100)
    assert result[100:900, 0] == pytest.approx(expected, abs=2e-3)
