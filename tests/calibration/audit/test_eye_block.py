from dataclasses import replace

import numpy as np
import pytest

from bci.calibration.audit.eye_block import (
    held_out_steps,
    learn_eye_projection,
    problem_after,
    problem_before,
)
from bci.settings.loading import load_settings
from bci.tasks.eyes import eye_guide
from tests.signals import planted_observation

CAP = ("C3", "Cz", "C4", "Pz", "Fz", "HEOG", "VEOG")
PATTERNS = np.array([[-2, 0, 2, 0, 0, 12, 0], [1, 2, 1, 0.5, 4, 0, 12]])


def block(seconds, follows=1):
    seen = planted_observation(seconds, CAP, strength=0)
    guide = eye_guide(seconds * 100, 14)
    gaze = follows * np.roll(guide, 20, axis=0)
    return replace(seen, signals=seen.signals + gaze @ PATTERNS, position=guide)


def test_the_correction_removes_the_gaze_and_learns_nothing_from_the_held_out_steps():
    seen, picks = block(60), range(5)
    projection = learn_eye_projection(seen, picks)
    assert np.abs(PATTERNS[:, :5] @ projection).max() < 0.15
    held_out = held_out_steps(6000)
    assert held_out.mean() == pytest.approx(0.25, abs=0.02)
    inner = held_out & np.roll(held_out, -60)  # the filter remembers a little
    seen.signals[inner, :5] += 20 * seen.position[inner, :1]
    np.testing.assert_allclose(learn_eye_projection(seen, picks), projection, atol=0.005)


@pytest.mark.parametrize(
    ("channels", "seconds", "words"),
    [
        (CAP, 0, None),
        (CAP, 120, None),
        (CAP, 5, "too short to use"),
        (CAP, 30, "leaves some of the gaze"),
        (CAP[:5], 120, "no working EOG and no frontal channel"),
        (CAP[2:], 120, "more than 3 EEG channels"),
    ],
)
def test_a_block_that_will_not_do_is_named_before_the_visit(channels, seconds, words):
    types = ["eog" if "EOG" in name else "eeg" for name in channels]
    problem = problem_before(channels, types, load_settings(overrides=[f"eyes.seconds={seconds}"]))
    assert words in problem if words else problem is None


def test_a_block_that_went_wrong_is_named_right_after_it():
    settings = load_settings()
    assert problem_after(block(60), settings) is None
    assert "did not follow the dot" in problem_after(block(60, follows=0), settings)
    assert "under 10 s" in problem_after(block(8), settings)
