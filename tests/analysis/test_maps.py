from dataclasses import replace

import numpy as np
import pytest

from bci.analysis.lag_profile import lag_shares
from bci.analysis.maps import average_maps, make_maps
from bci.calibration.weights import standardised_weights
from bci.decoding.observation import Stretch
from bci.decoding.paper.method import published_fit
from bci.errors import InputError
from bci.settings.decoder import DecoderSettings
from tests.analysis.dipoles import planted_fields, planted_maps
from tests.signals import planted_observation

PAPER = DecoderSettings(preset="paper")


def maps_of(observation):
    stretches = [Stretch(observation.signals, observation.position)]
    inputs = list(range(len(observation.channels)))
    return make_maps(published_fit(stretches, PAPER), stretches, observation.channels, inputs)


def test_a_lags_share_is_of_the_summed_vector_lengths():
    weights = np.array([[[3.0, 4], [0, 1]], [[0, -1], [1, 0]]])
    assert lag_shares(weights).tolist() == [75, 25]


def test_the_weights_are_the_standardised_ones_and_the_patterns_the_planted_ones():
    observation = planted_observation(strength=30)
    maps = maps_of(observation)
    weights = standardised_weights([Stretch(observation.signals, observation.position)], PAPER)
    lengths = np.hypot(weights[..., 0], weights[..., 1])
    assert np.allclose(maps.lengths, lengths / lengths.max())
    assert np.allclose(maps.patterns, 30 * np.eye(4, 2), atol=2)
    assert "needs 8 sensors" in maps.sources


def test_noise_peaks_at_the_published_lag_and_the_null_profile_says_so():
    maps = maps_of(planted_observation(strength=0))
    assert maps.peak_lag in (5, 6)
    assert maps.null_peak_share > 0.9
    assert np.allclose(maps.null_shares.sum(axis=1), 100)
    assert maps.null_shares.std(axis=0).min() > 0


def test_a_dipole_in_another_head_shows_at_its_site_and_within_20_mm():
    for seed, (truth, field) in enumerate(zip(*planted_fields(3), strict=True)):
        maps = planted_maps(field, 200, seed)[1]
        assert abs(field[np.abs(maps.patterns[:, 0]).argmax()]) > 0.8
        assert np.linalg.norm(maps.sources.of_patterns[0].peak - truth) <= 20


def test_subjects_weigh_alike_and_channels_are_matched_by_name():
    one = maps_of(planted_observation(20))
    other = replace(one, channels=["CZ", "c3", "O1", "O2"], patterns=100 * one.patterns)
    mean = average_maps([one, other])
    unit = one.patterns / np.abs(one.patterns).max()
    assert [name.upper() for name in mean.channels] == ["C3", "CZ", "C4", "PZ", "O1", "O2"]
    assert np.allclose(mean.patterns[0], (unit[0] + unit[1]) / 2)
    assert np.allclose(mean.patterns[4], unit[2])
    with pytest.raises(InputError, match=r"decoder\.lags"):
        average_maps([one, replace(one, shares=one.shares[:5])])
