import numpy as np
import pytest

from bci.calibration.audit.eye_leak import saccade_leak, slow_leak
from bci.calibration.audit.eye_movements import EyeMovements
from tests.signals import planted_observation

LEAK = np.array([[0.2, -0.1, 0.05], [0.1, 0.3, -0.2]])


@pytest.fixture(scope="module")
def eyes():
    """The gaze holds each place for 2 s, and the brain's signal glides after it."""
    seen = planted_observation(120, ("C3", "Cz", "C4", "HEOG", "VEOG"), strength=0)
    gaze = np.repeat(np.random.default_rng(0).choice([-150, 0, 150], (60, 2)), 200, axis=0)
    gaze = gaze + np.arange(60).repeat(200)[:, None] % 2 * 75
    brain = np.column_stack([np.convolve(x, np.ones(100) / 100)[: len(x)] for x in gaze.T])
    lid = np.zeros(len(gaze))
    for start in range(285, len(lid), 600):
        lid[start : start + 30] = 300 * np.hanning(30)
    seen.signals[:] /= 4
    seen.signals[:, :3] += gaze @ LEAK + 0.3 * brain[:, [0, 1, 0]] + np.outer(lid, [0.5, 0, 0])
    seen.signals[:, 3:] += gaze + np.outer(lid, [0, 1])
    return EyeMovements(seen, [3, 4])


def test_saccades_and_blinks_are_found_and_told_apart(eyes):
    np.testing.assert_allclose(eyes.saccades, np.arange(200, 12_000, 200), atol=4)
    np.testing.assert_allclose(eyes.blinks, np.arange(300, 12_000, 600), atol=4)


def test_saccades_give_the_true_leak_where_regression_takes_the_brain_too(eyes):
    slow = slow_leak(eyes)
    sharp = saccade_leak(eyes.observation.signals, eyes.courses[:, :2], eyes.saccades, slow)
    np.testing.assert_allclose(eyes.to_gaze @ sharp.matrix[:2, :3], LEAK, atol=0.015)
    assert np.abs(eyes.to_gaze @ slow.matrix[:2, :3] - LEAK).max() > 0.05
