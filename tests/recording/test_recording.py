import csv
import json
import shutil

import numpy as np
import pytest

import bci
from bci.errors import InputError
from bci.formats.positions import read_positions
from bci.live.calibration_path import calibration_path
from bci.recording import folder as folders
from bci.recording.recording import Recording
from bci.recording.summary import write_results
from bci.replay.file_calibration import calibrate_files
from bci.replay.result import replay_and_check
from tests.runs import load_xdf, record, short_settings


def test_pyxdf_reads_the_streams_of_the_interface(recording):
    streams = load_xdf(recording.folder / "recording.xdf")
    eeg, cursor = streams["EEG"], streams["Cursor"]
    np.testing.assert_array_equal(eeg["time_series"], recording.eeg(0, recording.n_samples))
    labels = [each["label"][0] for each in cursor["info"]["desc"][0]["channels"][0]["channel"]]
    assert labels == ["x", "y", "target_x", "target_y"]
    assert np.isfinite(cursor["time_series"][:, :2]).all()
    np.testing.assert_allclose(cursor["time_stamps"], eeg["time_stamps"][::2], rtol=0, atol=1e-9)
    kinds = {json.loads(text)["kind"] for (text,) in streams["Markers"]["time_series"]}
    assert {"phase", "decoder", "trial_start", "trial_end"} <= kinds


def test_the_table_and_the_summary_agree_with_the_cursor(copy):
    summary = write_results(Recording(copy))
    with (copy / "trials.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    screen = load_xdf(copy / "recording.xdf")["Cursor"]["time_series"]
    hits = [row for row in rows if row["hit"] == "1"]
    assert hits and summary["n_trials"] == len(rows)
    assert summary["hit_rate"] == len(hits) / sum(row["hit"] != "n/a" for row in rows)
    for row in hits:
        end = screen[round(100 * (float(row["onset"]) + float(row["movement_time"])))]
        assert np.abs(end[:2] - end[2:]).max() <= 3.42 / 2 + 0.75
    assert json.loads((copy / "summary.json").read_text(encoding="utf-8")) == summary


def test_the_same_seed_gives_the_same_run(recording, tmp_path):
    np.testing.assert_array_equal(record(tmp_path / "again").screen, recording.screen)


def test_a_folder_in_use_is_left_alone(copy):
    before = {path: path.read_bytes() for path in copy.iterdir()}
    with pytest.raises(InputError, match="is in use"):
        record(copy)
    assert {path: path.read_bytes() for path in copy.iterdir()} == before


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("calibration.seconds=2", "too little calibration data"),
        ("protocol.phases=cues:119", "5 cues for each side, and they take 120 s"),
        ("calibration.seconds=0", "no decoder"),
        ("decoder.channels=Q9", "needs Q9"),
        ("source.spec=brainflow:nosuch", "nosuch"),
        ("calibration.path=nowhere", "not a recording"),
    ],
)
def test_bad_input_is_found_before_the_folder_is_made(tmp_path, override, message):
    with pytest.raises(InputError, match=message):
        record(tmp_path / "run", override)
    assert not (tmp_path / "run").exists()


def test_a_run_that_the_disk_cannot_hold_is_refused(recording, tmp_path):
    seconds = shutil.disk_usage(tmp_path).free / (200 * 60 * 4)
    folders.check_space(tmp_path / "new", [recording.info], 1)
    with pytest.raises(InputError, match="MB free"):
        folders.check_space(tmp_path / "new", [recording.info], seconds)


@pytest.mark.parametrize("subject", ["../../etc", "a/b\\c:d", "..", "<b>"])
def test_a_subject_code_cannot_leave_the_recordings_folder(subject, tmp_path):
    folder = folders.new_folder_name(subject, tmp_path)
    assert folder.resolve().parent == tmp_path.resolve()
    assert not set(folder.name) & set("<>:\\.")


def test_an_earlier_decoder_takes_the_place_of_the_calibration(recording, tmp_path):
    again = record(tmp_path / "run", decoder=recording.folder / "decoder.npz")
    assert "calibration" not in {span.phase.name for span in again.spans}
    assert any(trial.hit for trial in again.trials)
    np.testing.assert_array_equal(
        bci.load_decoder(again.folder).weights, bci.load_decoder(recording.folder).weights
    )


def test_the_path_can_be_an_earlier_practice(recording):
    (practice,) = [span for span in recording.spans if span.phase.name == "practice"]
    path = calibration_path(short_settings(f"calibration.path={recording.folder}"))
    assert len(path) == 3000
    np.testing.assert_array_equal(path[:200], recording.screen[practice.steps, :2])


def test_a_run_is_fitted_again_on_its_calibration_alone(recording, tmp_path):
    online = bci.load_decoder(recording.folder).calibration
    again = calibrate_files([recording.folder], ["x", "y"], short_settings()).calibration
    assert again["r"] == online["r"] and "simulated" in again["warnings"][0]
    lone = shutil.copy(recording.folder / "recording.xdf", tmp_path / "lone.xdf")
    result = calibrate_files([lone], ["x", "y"], short_settings()).calibration
    assert result["seconds_used"] == pytest.approx(30, abs=0.2)
    assert result["r"] == pytest.approx(online["r"], abs=0.05)


def test_a_simulated_recording_is_still_called_simulated_when_played(recording, tmp_path):
    played = record(tmp_path / "run", f"source.spec=file:{recording.folder}", "targets.runs=0")
    assert (played.info.origin, played.info.channels) == ("simulated", recording.info.channels)


def test_a_newer_format_is_refused(copy):
    config = copy / "config.toml"
    config.write_text(config.read_text().replace("format_version = 2", "format_version = 3"))
    with pytest.raises(InputError, match=r"format version 3.*Upgrade"):
        Recording(copy)


@pytest.mark.parametrize("share", [0.3, 0.61, 0.999])
def test_a_file_cut_anywhere_still_replays(recording, copy, share):
    xdf = copy / "recording.xdf"
    xdf.write_bytes(xdf.read_bytes()[: int(share * xdf.stat().st_size)])
    cut = Recording(copy)
    assert cut.n_samples < recording.n_samples or share > 0.99
    assert replay_and_check(cut).result()["identical"]


def test_a_run_keeps_a_channel_mapping_for_later_and_is_no_rehearsal(tmp_path):
    run = record(tmp_path / "run", "rehearsal.map.CP3=Oz", "targets.runs=0")
    assert run.settings.rehearsal.map == {"CP3": "Oz"} and not write_results(run)["rehearsal"]


def test_the_command_to_resume_can_be_pasted_whatever_the_folder_is_called(recording, tmp_path):
    folder = shutil.copytree(recording.folder, tmp_path / "my visit")
    with pytest.raises(InputError, match="bci resume") as refusal:
        folders.check_unused(folder)
    assert f'bci resume "{folder}"' in str(refusal.value)


def test_a_study_of_a_simulated_run_is_called_simulated(recording):
    chosen = {"kinematics": ["x", "y"], "channels": ["CP3", "CZ"], "chance_draws": 20}
    assert bci.analyze(recording.folder, "kinematics", **chosen)["simulated"]


@pytest.mark.parametrize("axes", [["x"], ["Y", "x"]])
def test_a_steered_cursor_is_never_offered_as_a_position_to_decode(recording, axes):
    raw = bci.read_recording(recording.folder)
    known = np.flatnonzero(np.isfinite(read_positions(raw, axes)[:, 0]))
    (shown,) = [span.samples for span in recording.spans if span.phase.name == "calibration"]
    assert shown.start <= known[0] and known[-1] < shown.stop
    assert len(known) > 0.99 * (shown.stop - shown.start)


def test_a_run_without_a_calibration_has_no_position_to_decode(recording, tmp_path):
    run = record(tmp_path / "run", "targets.runs=0", decoder=recording.folder / "decoder.npz")
    with pytest.raises(InputError, match="would decode itself"):
        read_positions(bci.read_recording(run.folder), ["x"])
