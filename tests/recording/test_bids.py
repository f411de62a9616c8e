import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest

import bci
from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source
from bci.engine.commands import Note
from bci.errors import InputError
from bci.formats.overview import overview
from bci.formats.positions import read_positions
from bci.live.opening import start_session
from bci.live.resume import resume_session
from bci.recording.bids import export_bids, subject_label
from bci.recording.recording import Recording
from tests.runs import load_xdf, running, short_settings, wait_until
from tests.systems import not_under_wine

NOTE = '=HYPERLINK("x")\tAnna\nmoved'


@pytest.fixture(scope="module")
def resumed(recording, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "resumed"
    settings = short_settings("subject=../S 7", "source.speed=real", "simulation.emg=true")
    session = start_session(settings, folder, decoder=recording.folder, headless=True)
    with running(session):
        session.send(Note(text=NOTE))
        wait_until(lambda: session.snapshot.seconds > 0.3)
    resume_session(folder, ["source.speed=full"], headless=True).run()
    return Recording(folder)


def events_of(file):
    with Path(str(file).replace("eeg.vhdr", "events.tsv")).open(encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))


@pytest.mark.filterwarnings("ignore:.*(unit|participants).*:RuntimeWarning")
def test_mne_bids_reads_back_the_same_signals_and_trials(recording, tmp_path):
    (file,) = export_bids(recording, tmp_path)
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(file), verbose="error")
    streams = load_xdf(recording.folder / "recording.xdf")
    assert raw.get_channel_types() == ["eeg"] * 58 + ["eog"] * 2 + ["misc"] * 4
    data = raw.get_data().T
    np.testing.assert_allclose(data[:, :60] * 1e6, streams["EEG"]["time_series"], atol=1e-3)
    np.testing.assert_allclose(data[::2, 60:], streams["Cursor"]["time_series"], atol=1e-5)
    trials = [each for each in raw.annotations if each["description"].startswith("trial/")]
    assert [(each["onset"], each["description"]) for each in trials] == [
        (pytest.approx(each.onset), f"trial/{each.target}") for each in recording.trials
    ]
    assert "SIMULATED" in file.with_suffix(".json").read_text(encoding="utf-8")


@not_under_wine("cannot start the validator's Deno, which fails to reserve its memory")
def test_the_bids_validator_passes_several_visits(recording, resumed, tmp_path):
    export_bids(recording, tmp_path, "S1")
    files = export_bids(resumed, tmp_path, "S1", notes=True)
    assert [file.name[:31] for file in files] == [
        f"sub-S1_ses-02_task-cursor_run-{n}" for n in "12"
    ]
    validator = [sys.executable, "-c", "from bids_validator_deno import cli; cli()"]
    offline = {**os.environ, "DENO_NO_UPDATE_CHECK": "1"}
    result = subprocess.run([*validator, tmp_path, "--json"], capture_output=True, env=offline)
    issues = json.loads(result.stdout)["issues"]["issues"]
    assert [each for each in issues if each["severity"] == "error"] == []
    assert result.returncode == 0


def test_typed_text_stays_text_and_notes_are_left_out_unless_asked_for(resumed, tmp_path):
    file = export_bids(resumed, tmp_path / "with", notes=True)[0]
    assert file.resolve().is_relative_to((tmp_path / "with").resolve())
    (note,) = [row["detail"] for row in events_of(file) if row["trial_type"] == "note"]
    assert note == '\'=HYPERLINK("x") Anna moved'
    export_bids(resumed, tmp_path / "without")
    assert not any(b"Anna" in each.read_bytes() for each in (tmp_path / "without").rglob("*.*"))


def test_nothing_is_overwritten(recording, tmp_path):
    export_bids(recording, tmp_path)
    with pytest.raises(InputError, match="already in"):
        export_bids(recording, tmp_path)
    with pytest.raises(InputError, match="no BIDS data set"):
        export_bids(recording, recording.folder)


def test_different_codes_stay_different_subjects():
    labels = [subject_label(code) for code in ("S-01", "S01é", "S01ü", "被験者", "..")]
    assert labels[0] == "S01" and len(set(labels)) == 5
    assert all(label.isascii() and label.isalnum() for label in labels)


def test_subjects_that_differ_only_in_case_are_refused(resumed, tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}", encoding="utf-8")
    (tmp_path / "sub-AB1").mkdir()
    with pytest.raises(InputError, match="--subject AB1 if that is the same person"):
        export_bids(resumed, tmp_path, "ab1")


class FaultyCap(Source):
    """C4 is dead, and a trigger line carries the code 171."""

    on_demand = True
    given = 0

    def open(self):
        names = ("C3-FCz", "C4-FCz", "Pz-FCz", "Trigger")
        return StreamInfo("cap", names, ("eeg",) * 3 + ("stim",), 100.0, "simulated")

    def read(self, timeout):
        self.given += 1
        data = np.random.default_rng(self.given).normal(0, 10, (10, 4)) * [1, 0, 1, 0]
        data[3, 3] = 171
        return Block(data)

    def close(self):
        pass


def test_what_is_known_of_the_cap_is_exported_and_read_back(tmp_path):
    empty = ["calibration.seconds=0", "practice.seconds=0", "targets.runs=0"]
    settings = short_settings(*empty, "source.line_frequency=50")
    start_session(settings, tmp_path / "run", headless=True, source=FaultyCap()).run()
    (file,) = export_bids(Recording(tmp_path / "run"), tmp_path / "bids")
    assert np.fromfile(file.with_suffix(".eeg"), "<f4").reshape(-1, 8)[3, 3] == 171
    assert mne.io.read_raw(file, verbose="error").get_data(["Trigger"]).max() == 171
    sidecar = json.loads(file.with_suffix(".json").read_text(encoding="utf-8"))
    assert (sidecar["PowerLineFrequency"], sidecar["EEGReference"]) == (50, "FCz")
    found = overview(bci.read_recording(file))
    assert (found["bads"], found["types"][3]) == (["C4-FCz"], "stim")
    assert found["events"]["171"] == found["n_samples"] / 10
    assert any("simulated" in each for each in found["warnings"])


def test_an_exported_cursor_is_a_position_only_in_the_calibration(recording, tmp_path):
    raw = bci.read_recording(export_bids(recording, tmp_path)[0])
    known = np.flatnonzero(np.isfinite(read_positions(raw, ["cursor_x"])))
    (span,) = [each.samples for each in recording.spans if each.phase.is_calibration]
    assert known[[0, -1]] == pytest.approx([span.start, span.stop], abs=10)
