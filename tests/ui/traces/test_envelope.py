import numpy as np
import pytest

from bci.ui.traces.envelope import Envelope

ALL = slice(None)


@pytest.mark.parametrize("sfreq", [100, 125, 160, 256, 1000])
def test_columns_do_not_depend_on_the_blocks(sfreq):
    generator = np.random.default_rng(0)
    signal = generator.normal(size=(3 * sfreq, 2))
    whole, cut = Envelope(2, sfreq), Envelope(2, sfreq)
    whole.add(signal)
    for block in np.split(signal, np.sort(generator.integers(len(signal), size=80))):
        cut.add(block)
    assert whole.count == cut.count == 300
    np.testing.assert_allclose(cut.latest(300, ALL), whole.latest(300, ALL), atol=1e-5)


def test_an_offset_goes_and_a_one_sample_spike_stays():
    signal = np.full((2000, 1), 60_000.0)
    signal[1503] += 200
    envelope = Envelope(1, 1000)
    envelope.add(signal)
    columns = envelope.latest(200, ALL)
    assert np.abs(columns[:150]).max() < 0.01
    assert columns[150, 1, 0] == pytest.approx(200, abs=5)


def test_missing_values_do_not_blank_a_channel_for_good():
    signal = np.tile([10.0, -10.0], 500)[:, None]
    signal[100:110, 0] = [np.nan, np.inf] * 5
    envelope = Envelope(1, 200)
    envelope.add(signal)
    np.testing.assert_allclose(envelope.latest(1, ALL).ravel(), [-10, 10], atol=0.1)
