"""The commands that open windows, each in a process of its own."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from bci.recording.recording import Recording
from tests.command import bci_json, command_line, run_bci
from tests.runs import load_xdf


def test_a_whole_experiment_on_the_synthetic_board_closes_by_itself(tmp_path):
    lengths = ["calibration.seconds=6", "practice.seconds=0.5", "targets.seconds=1.5"]
    overrides = ["auto_advance=true", "check.seconds=0.2", "targets.runs=1", *lengths]
    options = [f"--set={text}" for text in overrides]
    summary = bci_json("run", "--source", "synthetic", *options, "--out", tmp_path)

    assert summary["complete"] and summary["origin"] == "synthetic"
    assert summary["n_trials"] >= 1 and summary["samples_lost"] == 0
    assert (tmp_path / "report.html").exists()
    eeg = load_xdf(tmp_path / "recording.xdf")["EEG"]
    assert len(eeg["time_series"]) == round(summary["seconds"] * 250) >= 8.2 * 250
    assert (np.diff(eeg["time_stamps"]) > 0).all()
    displays = [marker.details for marker in Recording(tmp_path).markers_of("display")]
    assert displays[-1]["phase"] in ("targets", "done")
    assert {"calibration", "targets"} <= {each["phase"] for each in displays}
    assert all(0 < ms < 60_000 for each in displays for ms in each["latency_ms"])


@pytest.mark.skipif(sys.platform == "win32", reason="a child cannot be sent Ctrl-C there")
def test_ctrl_c_stops_with_everything_written(tmp_path):
    line = command_line("run", "--source", "simulated", "--out", tmp_path, "--json")
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        file = tmp_path / "recording.xdf"
        while run.poll() is None and not (file.exists() and file.stat().st_size > 60_000):
            time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        output, errors = run.communicate(timeout=150)
    assert run.returncode == 0 and "Traceback" not in errors, errors
    summary = json.loads(output)
    assert not summary["complete"]
    assert (
        len(load_xdf(tmp_path / "recording.xdf")["EEG"]["time_series"])
        == round(summary["seconds"] * 200)
        > 0
    )
    assert Recording(tmp_path).markers_of("display")


def test_a_refusal_ends_with_its_status_and_message(tmp_path):
    (tmp_path / "earlier.txt").write_text("kept")
    assert "is in use" in run_bci("demo", "--out", tmp_path, status=2).stderr
