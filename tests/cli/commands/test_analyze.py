import json

import pytest

from bci.acquisition.sources.file import FileSamples
from bci.errors import InputError
from bci.studies.examples import write_example
from tests.command import run_bci


def test_an_example_is_analyzed_into_a_new_folder(tmp_path):
    run_bci("example", "kinematics", cwd=tmp_path)
    line = "analyze kinematics_example_raw.fif --study kinematics --json --set chance_draws=20"
    options = ["--kinematics", "hand_x,hand_z", "--channels", "CP3,FCZ,CZ"]
    result = json.loads(run_bci(*line.split(), *options, cwd=tmp_path).stdout)
    assert result["simulated"]
    assert len(result["r"]) == len(result["r_chance"]) == 2
    assert min(result["r"]) > max(result["r_chance"])
    assert "Acceleration" in (tmp_path / result["report"]).with_name("figures").joinpath(
        "quantities.svg"
    ).read_text("utf-8")


def test_an_example_overwrites_nothing(tmp_path):
    (path := tmp_path / "mine_raw.fif").write_bytes(b"mine")
    with pytest.raises(InputError, match="never overwritten"):
        write_example("reach", path, 0, False)
    assert path.read_bytes() == b"mine"


def test_an_example_is_called_simulated_by_whatever_opens_it(tmp_path):
    write_example("kinematics", path := tmp_path / "a_raw.fif", 0, False)
    assert FileSamples(path).info.origin == "simulated"
    assert "simulated, not a person's" in run_bci("inspect", path).stderr
    fit = ["--kinematics", "hand_x", "--channels", "CP3,CZ"]
    assert "simulated, not a person's" in run_bci("calibrate", path, *fit).stderr
