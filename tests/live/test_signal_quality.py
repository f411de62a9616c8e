import numpy as np

from bci.live.signal_quality import assess
from tests.signals import slow_noise


def test_each_fault_is_told_apart_despite_an_offset():
    window = slow_noise(500, 8)
    time = np.arange(500) / 500
    window[:, 0] += 60_000 + 500 * time
    window[100, 1] = np.nan
    window[:, 2] = 0
    window[:, 3] = -187_500
    window[:, 4] += 60 * np.sin(2 * np.pi * 50 * time)
    window[:, 5] += 60 * np.sin(2 * np.pi * 60 * time)
    window[:, 6] *= 30
    window[:, 7] = np.minimum(window[:, 7] + 5000, np.median(window[:, 7]) + 5000)
    statuses = [each.status for each in assess(window, 500)]
    assert statuses == ["ok", "missing", "flat", "railed", "mains", "mains", "noisy", "railed"]


def test_a_blink_is_no_noise_near_the_eyes_but_a_hiss_is():
    window = np.random.default_rng(0).normal(0, [10, 10, 150], (250, 3))
    window[100:175, :2] += 450 * np.hanning(75)[:, None]
    statuses = [each.status for each in assess(window, 250, near_eyes=[0, 2])]
    assert statuses == ["ok", "noisy", "noisy"]
