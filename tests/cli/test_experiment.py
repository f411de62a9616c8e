"""The commands, run as their users run them."""

import json

import mne
import numpy as np
import pytest

import bci
from bci.formats.signals import microvolts
from bci.tasks.paths import generate_path
from tests.command import bci_json, run_bci
from tests.runs import SHORT, load_xdf, set_flags
from tests.signals import slow_noise

FILES = {"recording.xdf", "config.toml", "decoder.npz", "trials.tsv", "summary.json", "report.html"}


def test_the_demos_simulated_subject_hits_most_targets_and_it_replays(tmp_path):
    folder = tmp_path / "demo"
    summary = bci_json("demo", "--headless", "--seed", 1, "--out", folder)
    assert summary["origin"] == "simulated" and summary["samples_lost"] == 0
    assert summary["hit_rate"] > 0.6 > summary["hit_rate_chance"]
    assert {path.name for path in folder.iterdir()} >= FILES
    assert json.loads((folder / "summary.json").read_text(encoding="utf-8")) == summary
    assert bci_json("replay", folder, "--headless")["identical"] is True

    config = folder / "config.toml"
    config.write_text(config.read_text().replace("target_side = 3.42", "target_side = 3.0"))
    result = run_bci("replay", folder, "--headless", "--json", status=1)
    assert json.loads(result.stdout)["identical"] is False
    assert "first at sample" in result.stderr


def test_a_simulated_subject_with_no_signal_stays_at_chance(tmp_path):
    flags = set_flags("simulation.strength=0", "calibration.seconds=200")
    summary = bci_json("demo", "--headless", "--seed", 1, "--out", tmp_path / "demo", *flags)
    assert summary["hit_rate"] < 0.4 and summary["hit_rate_p"] > 0.05


def test_a_file_is_recorded_sample_for_sample_until_it_ends(data, tmp_path):
    file = data / "eegmmidb/S001R01.edf"
    flags = set_flags(*SHORT, "targets.seconds=600")
    summary = bci_json("run", "--source", f"file:{file}", "--headless", "--out", tmp_path, *flags)
    assert not summary["complete"] and any("ended early" in each for each in summary["warnings"])
    recorded = load_xdf(tmp_path / "recording.xdf")["EEG"]["time_series"]
    stored, padding = np.split(mne.io.read_raw(file, verbose=0).get_data().T * 1e6, [len(recorded)])
    np.testing.assert_allclose(recorded, stored, atol=1e-4)
    assert stored[-1].any() and not padding.any()


def test_the_real_reaches_give_the_known_r(data, tmp_path):
    reaches, out = data / "reach/reach_raw.fif", tmp_path / "d.npz"
    result = bci_json("calibrate", reaches, "--kinematics", "hand_x,hand_y,hand_z", "--out", out)
    assert result["r"][0] == pytest.approx(0.59, abs=0.02)
    assert result["r_chance"][0] < 0.2 and result["p"][0] == 0.01
    assert bci.load_decoder(out).stream(100).process(np.zeros((7, 26))).shape == (7, 3)


def test_real_eeg_against_an_unrelated_path_is_near_zero(data, tmp_path):
    file = data / "eegmmidb/S001R03.edf"
    table = np.column_stack((np.arange(12_500) / 100, generate_path(12_500, 14, 0)))
    np.savetxt(tmp_path / "path.csv", table, delimiter=",", header="time,x,y", comments="")
    result = bci_json(
        "calibrate", file, "--kinematics", "x,y", "--positions", tmp_path / "path.csv"
    )
    assert len(result["channels"]) == 34
    assert np.abs(result["r"]).max() < 0.2 and min(result["p"]) > 0.05


def test_a_decoder_fitted_at_one_rate_follows_the_path_at_that_rate(tmp_path):
    path = np.repeat(generate_path(6000, 14, 0)[:, :1], 5, axis=0)
    eeg = slow_noise(len(path), 3) + path * [10, 0, -5] + 60_000
    info = mne.create_info(["C3", "Cz", "C4", "pos"], 500, ["eeg"] * 3 + ["misc"])
    raw = mne.io.RawArray(np.vstack((eeg.T * 1e-6, path.T)), info, verbose=0)
    raw.save(tmp_path / "a_raw.fif", verbose=0)
    arguments = ["calibrate", tmp_path / "a_raw.fif", "--kinematics", "POS", "--channels", "c4,c3"]
    assert bci_json(*arguments, "--out", tmp_path / "d.npz")["channels"] == ["C4", "C3"]
    velocity = bci.load_decoder(tmp_path / "d.npz").stream(500).process(microvolts(raw, [2, 0]))
    true = 100 * np.diff(path[::5, 0])
    assert np.polyfit(true[:-83], velocity[84:, 0], 1)[0] == pytest.approx(1, abs=0.15)
    assert "never overwritten" in run_bci(*arguments, "--out", tmp_path / "d.npz", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--headless", "--set", "targets.run=1"], "Did you mean targets.runs"),
        (["run", "--headless", "--source", "telepathy"], 'no source "telepathy"'),
        (["run", "nothing.toml"], "no settings file nothing.toml"),
        (["replay", "nowhere", "--headless"], "not a recording"),
        (["calibrate", "a.fif", "--kinematics", "a,b,c,d"], "one to three"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, arguments, message):
    result = run_bci(*arguments, status=2, cwd=tmp_path)
    assert message in result.stderr and result.stderr.count("\n") == 1
    assert not result.stdout and not any(tmp_path.iterdir())
