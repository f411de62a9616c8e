import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from bci.dsp.resample import Resampler
from bci.errors import InputError
from tests.signals import block_sizes, in_blocks, slow_noise

RATES = [125, 160, 250, 256, 499.97, 512, 1000, 5000]


def tone(hz, sfreq, seconds=3):
    return np.sin(2 * np.pi * hz * np.arange(int(seconds * sfreq)) / sfreq)[:, None]


@pytest.mark.parametrize("sfreq", RATES)
@pytest.mark.parametrize("hz", [0.7, 10])
def test_a_tone_comes_out_as_from_the_analogue_filter(sfreq, hz):
    output = Resampler(sfreq).process(tone(hz, sfreq))[:, 0]
    response = signal.freqs(*signal.butter(8, 30, analog=True), worN=[hz])[1][0]
    expected = np.imag(response * np.exp(2j * np.pi * hz * np.arange(len(output)) / 100))
    assert len(output) == 300
    np.testing.assert_allclose(output[40:], expected[40:], atol=1e-3)


@pytest.mark.parametrize("sfreq", RATES[2:])
def test_what_would_alias_onto_the_decoded_band_is_70_db_down(sfreq):
    assert np.abs(Resampler(sfreq).process(tone(100.5, sfreq))[40:]).max() < 10 ** (-70 / 20)


@pytest.mark.parametrize("sfreq", RATES)
def test_an_offset_leaves_no_ripple(sfreq):
    output = Resampler(sfreq).process(np.full((int(sfreq), 1), 60_000.0))
    np.testing.assert_allclose(output, 60_000, rtol=0, atol=1e-8)


@given(st.sampled_from([100, *RATES[:6]]), block_sizes)
def test_the_cutting_changes_nothing(sfreq, sizes):
    data = slow_noise(600, 3)
    np.testing.assert_allclose(
        in_blocks(Resampler(sfreq), data, sizes), Resampler(sfreq).process(data), atol=1e-12
    )


@pytest.mark.parametrize("sfreq", RATES)
def test_no_output_depends_on_later_input(sfreq):
    data = slow_noise(int(sfreq), 1)
    changed = data.copy()
    changed[int(sfreq / 2) + 1 :] += 100
    np.testing.assert_array_equal(*(Resampler(sfreq).process(x)[:51] for x in (data, changed)))


def test_the_stated_delay_is_that_of_a_ramp():
    resampler = Resampler(256)
    output = resampler.process(np.arange(512.0)[:, None] / 256)
    assert 1.99 - output[-1, 0] == pytest.approx(resampler.delay, abs=1e-4)


@pytest.mark.parametrize("sfreq", [0, 50, np.nan, 1e6])
def test_an_impossible_rate_is_refused(sfreq):
    with pytest.raises(InputError, match="must be from 100"):
        Resampler(sfreq)
