import numpy as np
import pytest

from bci.errors import InputError
from tests.studies import small


def test_a_positions_table_gives_what_the_channels_give(tmp_path):
    raw = small.reach()
    table = tmp_path / "hand.csv"
    rows = np.column_stack((raw.times, 10 * raw.get_data(["hand_x", "hand_y"]).T))
    np.savetxt(table, rows, "%.6f", ",", header="time,a (mm),b (mm)", comments="")
    before = raw.get_data()
    expected = small.study(raw, "kinematics", kinematics=["hand_x", "hand_y"])
    assert np.array_equal(raw.get_data(), before)
    raw.pick("eeg")
    found = small.study(raw, "kinematics", kinematics=["a", "b"], positions=table)
    assert found["r"] == pytest.approx(expected["r"], abs=1e-3)


def test_files_are_subjects_unless_joined():
    raws = [small.reach(seed, trials=8) for seed in range(2)]
    apart = small.study(raws, "kinematics", folds=3)
    for key in ("r", "r_chance"):
        assert apart[key] == pytest.approx(np.mean([each[key] for each in apart["subjects"]], 0))
    (joined,) = small.study(raws, "kinematics", folds=3, runs_per_subject=2)["subjects"]
    assert joined["name"] == "recording 1 and 1 more"


def test_positions_saved_as_eeg_and_dead_channels_are_no_inputs():
    raw = small.reach(null=True, trials=8)
    raw.set_channel_types(
        {"hand_x": "eeg", "hand_z": "eeg", "HEOG": "eeg"}, on_unit_change="ignore"
    )
    raw["C3", :], raw["C4", :] = 0, np.nan
    raw.info["bads"] = ["PZ"]
    result = small.study(raw, "kinematics", folds=3, kinematics="hand_x")
    assert result["subjects"][0]["channels"] == ["F3", "F4", "FCZ", "C1", "CP3", "CP4", "O1"]
    assert result["warnings"] == ["C3 and C4: flat or mostly missing, and left out."]


def test_renamed_channels_get_their_sites():
    raw = small.reach(trials=8)
    numbered = {f"E{number}": name for number, name in enumerate(small.CAP)}
    raw.rename_channels({name: number for number, name in numbered.items()})
    quick = {"folds": 3, "sensor_step": 9}
    assert "--set rename" in small.subject(raw, "reach", **quick)["skipped"]["sources"]
    assert small.subject(raw, "reach", rename=numbered, **quick)["sources"]
    assert raw.ch_names[0] == "E0"


def _still(raw):
    raw["hand_z", :] = 4.0
    return raw


@pytest.mark.parametrize(
    ("change", "study", "options", "message"),
    [
        (lambda raw: raw.pick("eeg"), "reach", {}, "--kinematics X,Y.*--positions TABLE"),
        (lambda raw: raw.pick("misc"), "reach", {}, "no working EEG channel.*--channels"),
        (lambda raw: raw.crop(0, 5), "reach", {}, "too little for 8 folds"),
        (_still, "kinematics", {}, "hand_z never moves"),
        (None, "reach", {"kinematics": "x"}, "needs x, which the recording lacks"),
        (None, "reach", {"channels": "C3,hand_x"}, "hand_x cannot be an input"),
        (None, "reach", {"rename": {"C3": "C4"}}, "C4 twice"),
        (None, "reach", {"fold": 3}, "Did you mean folds"),
        (None, "reach", {"runs_per_subject": 2}, "1 files cannot be split"),
        (None, "reach", {"events": ["a", "b"]}, "--events once for each file"),
        (None, "rhythm", {"left": "target"}, "and 0 of the right"),
        (None, "drawing", {"phases": "target,b,c,d"}, "a phase is marked once"),
    ],
)
def test_what_is_missing_is_named(change, study, options, message):
    raw = small.reach(trials=8)
    with pytest.raises(InputError, match=message):
        small.study(change(raw) if change else raw, study, **options)
