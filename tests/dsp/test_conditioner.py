import numpy as np
import pytest
from hypothesis import given

from bci.dsp.conditioner import Conditioner
from bci.dsp.resample import Resampler
from bci.settings.loading import load_settings
from bci.settings.protocol import GuardSettings
from tests.signals import block_sizes, cut, slow_noise

TYPES = ["eeg"] * 5 + ["eog"]


def conditioned(data, sizes=(10_000,)):
    conditioner = Conditioner(250, TYPES, GuardSettings())
    parts = [conditioner.process(block) for block in cut(data, sizes)]
    return np.vstack([part.signals for part in parts]), np.vstack([part.bad for part in parts])


def faulty():
    data = slow_noise(2000, 6) + 60_000
    data[500:, 0] += 3000 * np.exp(-np.arange(1500) / 50)
    data[700:900, 1] = np.nan
    data[1000:, 2] = 187_500
    data[:30, 3] = np.inf
    return data


def test_a_good_signal_is_only_resampled():
    data = slow_noise(2000, 6)
    data[800:, 5] += 500  # a saccade
    signals, bad = conditioned(data)
    assert not bad.any()
    np.testing.assert_allclose(signals, Resampler(250).process(data - data[0]), atol=1e-12)


def test_faults_are_flagged_where_they_are_and_do_not_get_through():
    signals, bad = conditioned(faulty())
    assert np.abs(signals).max() < 100
    assert bad[205:400, 0].all() and not bad[:200, 0].any() and not bad[450:, 0].any()
    assert bad[281:360, 1].all() and not bad[400:, 1].any()
    assert bad[405:, 2].all()
    assert bad[:12, 3].all()
    assert not bad[:, 4:].any()


@pytest.mark.parametrize("size", [300, 1000, 50_000])
@pytest.mark.parametrize("sample", [600, 601, 602, 603, 604])
def test_a_step_is_removed_wherever_it_falls(size, sample):
    data = slow_noise(1500, 6)
    data[sample:, 0] += size
    assert np.abs(conditioned(data)[0]).max() < 80


def test_a_jump_of_the_reference_is_removed():
    data = slow_noise(1500, 6)
    data[600:, :5] += 5000
    assert np.abs(conditioned(data)[0]).max() < 80


@given(block_sizes)
def test_the_cutting_changes_nothing(sizes):
    data = faulty()[400:1200]
    for whole, pieces in zip(conditioned(data), conditioned(data, [*sizes, 40]), strict=True):
        np.testing.assert_allclose(pieces, whole, atol=1e-9)


def test_a_saccade_on_the_forehead_is_no_pop_except_in_the_first_format():
    data = slow_noise(1500, 6)
    data[600:] += np.minimum(np.arange(900) / 6, 1)[:, None] * [350, -300, 30, 20, 10, 700]
    data[1000:, 0] += 300
    flagged = {}
    for version in (1, 2):
        guard = load_settings(overrides=[f"format_version={version}"]).guard
        flagged[version] = Conditioner(250, TYPES, guard).process(data).bad
    assert flagged[1][300, :2].all()
    assert not flagged[2][:400].any() and flagged[2][450, 0]
