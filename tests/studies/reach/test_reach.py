import mne
import numpy as np
import pytest
from scipy import stats

import bci
from bci.electrodes import site_directions
from bci.formats.signals import segments
from bci.studies.examples import REACH_SENSORS
from bci.studies.reach.variability import Variability, against_accuracy
from tests.studies import small


def test_the_planted_sensors_are_found():
    result = small.subject(small.reach(trials=40), "reach")
    assert set(result["ranking"][:3]) == set(REACH_SENSORS) <= set(result["best_sensors"])
    assert "FP1" not in result["channels"]
    assert min(result["r"]) > 0.6 > 0.35 > max(result["r_chance"])
    assert result["curve"]["counts"] == [10, 7, 4, 1]
    assert sum(result["maps"]["lag_shares"]) == pytest.approx(100)
    peak = result["sources"]["peak_mm"]
    assert (site_directions(REACH_SENSORS) @ peak / np.linalg.norm(peak)).max() > 0.8
    assert result["variability"]["movements"] == 40
    assert result["variability"]["path_length"] == pytest.approx(22, rel=0.05)
    assert result["variability"]["movement_time_cv"] == pytest.approx(0.4 / 12**0.5, abs=0.03)


def test_null_cases_are_at_chance_and_the_published_selection_is_not():
    nulls = [small.reach(seed, null=True).drop_channels(["O1", "F3", "F4"]) for seed in range(6)]
    result = small.study(nulls, "reach", folds=4)
    subjects = result["subjects"]
    assert abs(np.mean(result["r"])) < 0.05
    assert np.sum([np.greater(each["r"], each["r_chance"]) for each in subjects]) <= 3
    published = [each["published"] for each in subjects]
    assert np.mean([each["r"] for each in published]) > np.mean(result["r"]) + 0.02
    assert np.sum([np.greater(each["r"], each["r_chance"]) for each in published]) <= 3


def test_eyes_that_follow_the_hand_are_shown_with_their_lag():
    raw = small.reach(null=True).set_annotations(None)
    raw["HEOG", :] = 1e-5 * np.roll(raw.get_data("hand_x"), -5)
    result = small.subject(raw, "reach", channels=["C3"], kinematics=["hand_x"])
    following, free = result["eyes"]["HEOG"], result["eyes"]["VEOG"]
    assert np.argmax(following["correlation"]) == 5
    assert following["largest"]["r"][0] > 0.98 > 0.5 > following["largest"]["r_chance"][0]
    assert free["largest"]["r"][0] < 0.2
    assert result["variability"]["movements"] == 48  # without markers, the ways back count too


def test_variability_is_correlated_with_accuracy():
    random = np.random.default_rng(0)
    r = random.uniform(0, 1, 30)
    times, lengths = 1 - r + random.normal(0, 0.3, 30), random.uniform(0, 1, 30)
    subjects = [Variability(9, 1, a, 1, b, 0) for a, b in zip(times, lengths, strict=True)]
    found = against_accuracy(list(zip(subjects, r, strict=True)), 2000, 0)
    expected = stats.pearsonr(times, r)
    timing = found["movement_time_cv"]
    assert timing.r == pytest.approx(expected.statistic)
    assert (timing.low, timing.high) == pytest.approx(expected.confidence_interval(), abs=0.1)
    assert found["path_length_cv"].low < 0 < found["path_length_cv"].high


def test_real_reaches_are_decoded_unless_their_paths_are_swapped(data):
    raw = bci.read_recording(data / "reach" / "reach_raw.fif").crop(0, 300)
    quick = {"kinematics": ["hand_x"], "sensor_step": 13, "chance_draws": 20, "folds": 4}
    result = small.subject(raw, "reach", **quick)
    assert result["r"][0] > 0.5 > 0.4 > result["r_chance"][0]
    assert set(result["skipped"]) == {"sources", "eyes"}
    values = raw.get_data()
    pieces = [values[:, each][:, :190] for each in segments(raw)[:-1]]
    others = np.random.default_rng(0).permutation(pieces)
    swapped = np.vstack((np.hstack(pieces)[:26], np.hstack(list(others))[26:]))
    null = mne.io.RawArray(swapped, raw.info, verbose="error")
    null.set_annotations(mne.Annotations(1.9 * np.arange(1, len(pieces)), 0, "BAD boundary"))
    result = small.subject(null, "reach", **quick)
    assert result["r"][0] < result["r_chance"][0]
