import numpy as np
import pytest

from bci.calibration.chance import circular_shifts, p_value, shifted_r
from bci.calibration.hit_chance import Drive, hit_rate_interval, null_runs
from bci.decoding.paper.method import published_fit
from bci.engine.protocol import first_run
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings
from tests.signals import planted_observation, scipy_features, scipy_low_pass


def test_a_shift_gives_the_r_of_a_plain_refit():
    observation = planted_observation(30, ("A", "B"))
    fit = published_fit(observation.stretches([slice(None)], [0, 1]), DecoderSettings(folds=2))
    velocity = np.roll(fit.design.velocity, -circular_shifts(fit.rows.count, 99)[40], axis=0)
    design = np.column_stack((scipy_features(observation.signals), np.ones(3000)))[11:]
    r = []
    for test, train in (fit.rows.folds, fit.rows.folds[::-1]):
        decoded = design[test] @ np.linalg.lstsq(design[train], velocity[train])[0]
        both = np.corrcoef(scipy_low_pass(decoded).T, scipy_low_pass(velocity[test]).T)
        r.append(np.diag(both, 2))
    np.testing.assert_allclose(shifted_r([fit], 99)[0, 40], np.mean(r, axis=0), atol=1e-5)


def test_fits_that_share_their_shifts_get_what_each_would_alone():
    observation = planted_observation(30, ("A", "B", "C"))
    parts = [slice(1234), slice(1300, None)]
    fits = [
        published_fit(observation.stretches(parts, picks), DecoderSettings())
        for picks in ([0], [1, 2])
    ]
    np.testing.assert_allclose(shifted_r(fits, 99), [shifted_r([fit], 99)[0] for fit in fits])


def test_p_counts_ties_and_the_observed_value():
    assert p_value(3.0, np.array([1.0, 2, 3, 4])) == 3 / 5


def test_a_steady_drift_hits_one_target_in_four():
    null = null_runs([Drive(np.tile([10.0, 0], (50_090, 1)), first_run(Settings()))], seed=0)
    assert null.hit_rate == pytest.approx(0.25, abs=0.005)
    # Four trials take 4 × 1 s of pause, 3 × 15 s and 1.09 s.
    assert null.hits_per_minute == pytest.approx(60 / 50.09, rel=0.01)


def test_the_interval_is_wilsons():
    assert hit_rate_interval(8, 10) == pytest.approx((0.490, 0.943), abs=1e-3)
