import numpy as np
import pytest

from bci.acquisition.units import Scaling
from bci.formats.channel import Channel
from tests.acquisition.feeds import noise


@pytest.mark.parametrize(
    ("unit", "size", "override", "scale", "notice"),
    [
        ("microvolts", 1, 0, 1, None),
        ("mV", 1e-3, 0, 1e3, None),
        ("0", 1e-6, 0, 1e6, None),
        ("", 1, 0, 1, "µV is assumed"),
        ("", 1e-6, 0, 1e6, "look like volts"),
        ("", 1e-3, 0, 1, "probably mV"),
        ("V", 1, 0, 1e6, "probably µV"),
        ("mV", 1, 0, 1e3, "probably µV"),
        ("uV", 1e-6, 1, 1, "probably volts"),
        ("V", 1, 1, 1, None),
        ("counts", 10, 0.1, 0.1, None),
    ],
)
def test_scale_and_notice(unit, size, override, scale, notice):
    channels = [Channel("", kind, unit) for kind in ("eeg", "eeg", "stim")]
    scaling = Scaling("The stream", channels, resolution=override)
    assert scaling.check(np.zeros((9, 3))) == []
    data = (noise(9) + 60_000) * size
    told = scaling.check(data) + scaling.check(data)
    assert [notice in text and "source.unit" in text for text in told] == [True] * bool(notice)
    np.testing.assert_array_equal(scaling.apply(data), data * [scale, scale, 1])
