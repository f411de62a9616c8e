import numpy as np
import pytest

from bci.analysis.muscles import MAX_LAG, cross_correlate, rectified_at
from bci.errors import InputError
from bci.tasks.paths import generate_path
from tests.signals import scipy_low_pass

POSITION = generate_path(10_000, 14, 0)
VELOCITY = np.gradient(POSITION, axis=0) * 100
STEPS = np.arange(len(POSITION)) / 100


def emg(sfreq, swell, seed=0):
    """Noise on an offset, whose size follows x half a second early."""
    times = np.arange(100 * sfreq) / sfreq
    size = 1 + swell * (14 + np.interp(times + 0.5, STEPS, POSITION[:, 0]))
    noise = np.random.default_rng(seed).standard_normal(len(times))
    return times, (5000 + size * noise)[:, None]


def rectified(times, values, sfreq, size=7777):
    blocks = [(times[at : at + size], values[at : at + size]) for at in range(0, len(times), size)]
    return rectified_at(blocks, sfreq, 1, STEPS)


@pytest.mark.parametrize("sfreq", [100, 512, 2000])
def test_a_planted_muscle_is_found_at_its_axis_and_lag(sfreq):
    found = cross_correlate(rectified(*emg(sfreq, 1), sfreq), VELOCITY)
    assert found.p[0, 0] <= 0.05 < found.p[0, 1]
    assert found.largest[0, 0] > found.chance
    assert found.lag_seconds[0, 0] == pytest.approx(0.5, abs=0.25)


def test_r_is_numpys_at_each_lag():
    signal = rectified(*emg(200, 1), 200)
    found = cross_correlate(signal, VELOCITY)
    from_rest = np.vstack(([[signal.mean()]], signal))
    change = np.diff(scipy_low_pass(from_rest)[:, 0])
    r = np.corrcoef(change[:-50], scipy_low_pass(VELOCITY)[50:, 0])[0, 1]
    assert found.r[MAX_LAG + 50, 0, 0] == pytest.approx(r, abs=0.01)


def test_a_resting_muscle_is_seldom_significant():
    random = np.random.default_rng(0)
    p = [
        cross_correlate(np.abs(random.normal(size=(10_000, 2))), VELOCITY).p.min()
        for _ in range(200)
    ]
    assert 0.01 <= np.mean(np.array(p) <= 0.05) <= 0.09


def test_blocks_do_not_matter_and_a_gap_is_unknown():
    times, values = emg(500, 0)
    kept = (times < 10) | (times > 12)
    whole, cut = (rectified(times[kept], values[kept], 500, size) for size in (10**6, 1000))
    assert np.allclose(whole, cut, equal_nan=True)
    assert np.flatnonzero(np.isnan(cut)).tolist() == list(range(1000, 1201))


@pytest.mark.parametrize(("rows", "reason"), [(5000, "needs 81 s"), (10_000, "flat")])
def test_unusable_emg_says_why(rows, reason):
    with pytest.raises(InputError, match=reason):
        cross_correlate(np.zeros((rows, 1)), VELOCITY[:rows])
