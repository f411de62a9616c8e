import json

import pytest

from bci.errors import InputError
from bci.settings.loading import load_settings
from bci.studies.settings import load_study_settings
from tests.report.pages import Page
from tests.studies import small


def test_a_reach_folder_of_four_subjects(tmp_path):
    raws = [small.reach(seed, trials=10) for seed in range(4)]
    raws[1].drop_channels(["HEOG", "VEOG", "F3"])
    raws[0].rename_channels({"F4": "<b>$F4"})
    result = small.study(raws, "reach", out=tmp_path, folds=3, sensor_step=6)
    assert json.loads((tmp_path / "summary.json").read_text("utf-8")) == result
    for subject in result["subjects"]:
        channels = load_settings(subject["sensors_file"]).decoder.channels
        assert list(channels) == subject["best_sensors"]
    assert load_study_settings("reach", tmp_path / "settings.toml").sensor_step == 6
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "The data are simulated" in page
    assert "recording 2: The recording has no EOG channel" in page
    assert "BCa interval" in page
    assert "&lt;b&gt;$F4" in page
    assert "<b>$F4" not in page
    with pytest.raises(InputError, match="in use"):
        small.study(raws, "reach", out=tmp_path)


def test_the_kinematics_figure_has_its_chance_levels_among_its_numbers(tmp_path):
    result = small.study(small.reach(trials=10), "kinematics", out=tmp_path)
    rows = Page(tmp_path).numbers("quantities")
    drawn = [float(r["y"]) for r in rows if (r["Panel"], r["Series"]) == ("Velocity", "Chance")]
    assert drawn == pytest.approx(result["r_chance"])
