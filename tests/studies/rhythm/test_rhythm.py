import mne
import numpy as np
import pytest
from scipy import stats

from bci.errors import InputError
from bci.studies.rhythm.decoding import balanced_folds, critical_r_squared, encoding, shuffled
from tests.studies import small


def test_hand_and_speed_are_recovered(tmp_path):
    raw = small.rhythm(cap=small.WIDE_CAP)
    result = small.subject(raw, "rhythm", out=tmp_path)
    assert result["skipped"] == {}
    assert result["dropped_for_eyes"] == 3
    assert result["r"][0] > 0.7 > 0.3 > result["r_chance"][0]
    assert min(result["accuracy"], result["csp"]["accuracy"]) > 0.9
    changes = {(each["site"], each["band"], each["hand"]): each for each in result["power_change"]}
    assert (
        changes["C3", "alpha", "right"]["change"] < changes["C3", "alpha", "left"]["change"] - 0.3
    )
    assert np.mean([each["slope"] for each in changes.values()]) == pytest.approx(-0.14, abs=0.04)
    assert result["emg"]["EMG"]["p"] > 0.05
    figures = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert figures == {"trace", "speed", "power-change", "encoding"}


def test_null_cases_are_at_chance():
    result = small.study([small.rhythm(seed, null=True) for seed in range(4)], "rhythm", folds=5)
    subjects = result["subjects"]
    assert abs(result["r"][0]) < 0.1
    assert np.mean([each["accuracy"] for each in subjects]) == pytest.approx(0.5, abs=0.08)
    assert sum(each["r"] > each["r_chance"] for each in subjects) <= 1
    assert np.mean([each["published"]["r"] for each in subjects]) > result["r"][0]
    assert np.mean([each["csp"]["accuracy"] for each in subjects]) == pytest.approx(0.5, abs=0.08)


def test_other_event_names_and_a_working_muscle():
    raw = small.rhythm()
    marks = raw.annotations
    for onset in marks.onset:
        task = slice(round(200 * onset), round(200 * onset) + 400)
        raw["EMG", task] = 2 * raw.get_data("EMG")[:, task]
    names = ["Stimulus/S  1" if "left" in each else "Stimulus/S  2" for each in marks.description]
    raw.set_annotations(mne.Annotations(marks.onset, 0, names))
    with pytest.raises(InputError, match=r"Its events are Stimulus/S.*--left and --right"):
        small.subject(raw, "rhythm")
    result = small.subject(raw, "rhythm", left="S 1", right="S 2", folds=3)
    assert result["axes"] == ["hand"]
    assert result["accuracy"] > 0.9
    assert result["emg"]["EMG"]["task"] == pytest.approx(2 * result["emg"]["EMG"]["baseline"], 0.1)
    assert result["emg"]["EMG"]["p"] < 1e-6


def test_selection_is_the_regressions_f_test():
    random = np.random.default_rng(0)
    hand, power = np.resize([1.0, -1.0], 30), random.standard_normal((30, 1))
    expected = stats.linregress(hand, power[:, 0])
    (explained,), slopes = encoding(power, hand, None)
    assert explained == pytest.approx(expected.rvalue**2)
    assert critical_r_squared(expected.pvalue, 30, slopes) == pytest.approx(explained)


def test_folds_hold_both_hands_even_where_they_came_in_blocks():
    hand = np.repeat([1.0, -1.0], 20)
    folds = balanced_folds(hand, 10)
    assert sorted(np.concatenate(folds)) == list(range(40))
    assert [hand[fold].sum() for fold in folds] == [0] * 10


def test_real_fists_lower_the_rhythms(data):
    runs = [data / "eegmmidb" / f"S002R{run}.edf" for run in ("03", "07", "11")]
    motor = ["FC3", "FC4", "C5", "C3", "C1", "C2", "C4", "C6", "CP3", "CP4"]
    result = small.subject(runs, "rhythm", runs_per_subject=3, channels=motor, folds=5)
    assert sum(result["trials"].values()) == 45
    assert np.mean([each["change"] for each in result["power_change"]]) < -0.15
    assert result["csp"]["accuracy"] > result["csp"]["accuracy_chance"]
    assert 0.58 < result["accuracy_chance"] < 0.75


def test_one_speed_a_run_is_shuffled_run_by_run():
    speeds = np.repeat([0.5, 1, 1.5, 2, 2.5], 9)
    runs = shuffled(speeds, np.random.default_rng(0)).reshape(5, 9)
    assert not np.ptp(runs, axis=1).any()
    assert sorted(runs[:, 0]) == [0.5, 1, 1.5, 2, 2.5] != list(runs[:, 0])
