import mne
import numpy as np
import pytest
from scipy import stats

import bci
from bci.studies.examples import DRAWING_SENSORS, ROTATION, planted_errors
from tests.studies import small


@pytest.fixture(scope="module")
def group(tmp_path_factory):
    """Three subjects, in whom MEG 009 joins in during the late phase."""
    raws = [small.drawing(seed) for seed in range(3)]
    for raw in raws:
        marks = dict(zip(raw.annotations.description, raw.annotations.onset, strict=True))
        late = slice(round(100 * marks["late"]), round(100 * marks["post"]))
        speed = 100 * np.gradient(raw.get_data("pen_x")[0])
        raw["MEG 009", late] = raw.get_data("MEG 009")[:, late] + 1e-13 * speed[late]
    out = tmp_path_factory.mktemp("drawing")
    return small.study(raws, "drawing", folds=4, post_folds=3, out=out), out


def test_the_rotation_is_recovered(group):
    result = group[0]["subjects"][0]
    for name, errors in planted_errors(12).items():
        assert result["phases"][name]["trials"] == len(errors)
        assert result["phases"][name]["error"] == pytest.approx(errors.mean(), abs=3)
    errors = np.array([each["error"] for each in result["trials"]])
    assert errors[12] == pytest.approx(ROTATION, abs=8)
    expected = stats.ttest_ind(errors[:12], errors[12:24], equal_var=False)
    assert result["error_tests"]["pre against early"]["p"] == pytest.approx(expected.pvalue)
    assert group[0]["group"]["error_tests"]["pre against post"]["p"] < 0.01


def test_the_planted_sensors_are_found_and_outlast_the_cleaning(group):
    result = group[0]["subjects"][0]
    assert len(result["channels"]) == 13
    assert len(result["cleaning"]["removed"]["heart"]) == 1
    pre = result["phases"]["pre"]
    assert set(pre["ranking"][:2]) == set(DRAWING_SENSORS)
    assert pre["curve"]["counts"] == [1, 4, 7, 10, 13]
    assert pre["curve"]["r"][-1] == pytest.approx(pre["score"]["r"])
    for score in (pre["score"], pre["cleaned"]):
        assert min(score["r"]) > 0.45 > max(score["r_chance"])


def test_the_contrast_finds_the_sensor_that_joined_in(group):
    result, out = group
    z = result["group"]["contrasts"]["late"]
    assert result["group"]["contrast_channels"][np.argmax(z)] == "MEG 009"
    figures = {path.stem for path in (out / "figures").iterdir()}
    assert figures >= {"contrasts", "sources", "scalp", "lags", "sensitivity-3", "trials-1"}


def test_the_null_case_is_at_chance():
    phases = small.subject(small.drawing(null=True), "drawing")["phases"].values()
    for kind in ("score", "cleaned"):
        assert abs(np.mean([each[kind]["r"] for each in phases])) < 0.1
        assert np.sum([np.greater(each[kind]["r"], each[kind]["r_chance"]) for each in phases]) <= 2


def test_a_kit_helmet_without_any_marker_is_one_phase(data):
    kit = bci.read_recording(data / "formats" / "kit" / "test.sqd").pick("mag").resample(100)
    drawn = small.drawing().set_annotations(None).crop(0, 75)
    noise = 1e-13 * np.random.default_rng(0).standard_normal((157, drawn.n_times))
    raw = mne.io.RawArray(noise, kit.info, verbose="error")
    raw.add_channels([drawn.pick("misc")], force_update_info=True)
    result = small.study(raw, "drawing", ica_components=0)
    (only,) = result["subjects"]
    assert list(only["phases"]) == ["whole"]
    assert "fitted as one" in result["warnings"][0]
    assert only["phases"]["whole"]["sources"]
    errors = [each["error"] for each in only["trials"]]
    assert np.mean(errors[12:24]) == pytest.approx(planted_errors(12)["early"].mean(), abs=4)


def test_eeg_and_long_phases():
    raw = small.reach()
    raw.annotations.append([0, 45], 0, ["pre", "early"])
    result = small.subject(raw, "drawing", phase_trials=8, folds=3, kinematics="hand_x,hand_y")
    assert [each["trials"] for each in result["phases"].values()] == [8, 8]
    assert result["phases"]["pre"]["start"] > 10
    assert result["phases"]["early"]["stop"] < 80
    assert "eye" in result["cleaning"]["removed"]
