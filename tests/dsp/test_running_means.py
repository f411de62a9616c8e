import numpy as np
from hypothesis import given, settings
from scipy import signal

from bci.dsp.running_means import RunningMeans
from tests.signals import block_sizes, in_blocks, slow_noise

NOISE = slow_noise(600, 3)


def test_it_is_the_plain_mean_until_its_memory_is_full_and_then_forgets():
    means = RunningMeans([1.0]).process(NOISE[:, None])[:, 0]
    plain = np.cumsum(NOISE, axis=0) / np.arange(1, 601)[:, None]
    np.testing.assert_allclose(means[:100], plain[:100], atol=1e-12)
    pole = np.exp(-0.01)
    later, _ = signal.lfilter([1 - pole], [1, -pole], NOISE[100:], axis=0, zi=pole * plain[[99]])
    np.testing.assert_allclose(means[100:], later, atol=1e-12)


@settings(max_examples=10)
@given(block_sizes)
def test_cutting_changes_no_bit(sizes):
    whole = RunningMeans([0.05, 2.0]).process(NOISE[:, None])
    assert np.array_equal(in_blocks(RunningMeans([0.05, 2.0]), NOISE[:, None], sizes), whole)
