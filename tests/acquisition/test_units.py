import numpy as np
import pytest

from bci.acquisition.units import Scaling
from tests.acquisition.feeds import noise

VOLTAGES = np.array([True, True, False])


@pytest.mark.parametrize(
    ("unit", "size", "override", "scale", "notice"),
    [
        ("microvolts", 1, 0, 1, None),
        ("mV", 1e-3, 0, 1e3, None),
        ("0", 1e-6, 0, 1e6, None),
        ("", 1, 0, 1, "µV is assumed"),
        ("", 1e-6, 0, 1e6, "look like volts"),
        ("", 1e-3, 0, 1, "not like EEG"),
        ("V", 1, 0, 1e6, "not like EEG"),
        ("V", 1, 1, 1, None),
        ("counts", 10, 0.1, 0.1, None),
    ],
)
def test_scale_and_notice(unit, size, override, scale, notice):
    scaling = Scaling("The stream", [unit] * 3, VOLTAGES, False, override)
    assert scaling.check(np.zeros((9, 3))) == []
    data = (noise(9) + 60_000) * size
    told = scaling.check(data) + scaling.check(data)
    assert [notice in text and "source.unit" in text for text in told] == [True] * bool(notice)
    np.testing.assert_array_equal(scaling.apply(data), data * [scale, scale, 1])
