"""What version 0.1.0 stored opens whole and gives what it gave. See the fixtures' README."""

import csv
import json
import shutil

import numpy as np
import pytest
import pyxdf

import bci
from tests.released.surface import RELEASE, flattened, printed

VISITS = ["paper-operated", "fast-refitted", "loaded-resumed"]
DECODERS = sorted(f"{path.parent.name}/{path.name}" for path in RELEASE.glob("*/decoder*.npz"))
PROSE = ("warnings", "advice", "reason")


@pytest.fixture(params=VISITS)
def visit(request, tmp_path):
    return shutil.copytree(RELEASE / request.param, tmp_path / request.param)


def stored(path):
    return json.loads(path.read_text("utf-8"))


def trials(folder):
    with (folder / "trials.tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def assert_figures_kept(now, then):
    """Every key remains. Only sentences and the folder may have another value."""
    now = flattened(now)
    for key, value in flattened(then).items():
        assert key in now
        if key != "folder" and not key.endswith(PROSE):
            is_number = np.asarray(value).dtype == float
            assert now[key] == (pytest.approx(value, rel=1e-6) if is_number else value), key


def test_a_visit_replays_identically(visit):
    result = printed("replay", visit, "--headless")
    assert result["identical"] is True
    assert result["max_cursor_error"] < 1e-9


def test_a_visit_is_reported_with_the_same_figures_and_trials(visit):
    summary, rows = stored(visit / "summary.json"), trials(visit)
    (visit / "summary.json").unlink()
    (visit / "trials.tsv").unlink()
    assert {"reports", "group_report"} <= set(printed("report", visit))
    assert "simulated" in (visit / "report.html").read_text("utf-8").lower()
    assert_figures_kept(stored(visit / "summary.json"), summary)
    # Scripts may go by a column's place, so new columns come last.
    assert [list(row.items())[: len(rows[0])] for row in trials(visit)] == [
        list(row.items()) for row in rows
    ]


def test_a_visit_exports_its_whole_length(visit, tmp_path):
    files = printed("export", visit, "--bids", tmp_path / "bids")["files"]
    seconds = 0
    for file, part in zip(files, ["recording.xdf", "recording-2.xdf"], strict=False):
        (stream,), _ = pyxdf.load_xdf(visit / part, select_streams=[{"type": "EEG"}])
        raw = bci.read_recording(file)
        # A part that was cut off ends with samples whose cursor steps were not written.
        recorded = stream["time_series"][: raw.n_times, 4]
        np.testing.assert_allclose(raw.get_data("CP3", units="uV")[0], recorded, atol=1e-3)
        seconds += raw.n_times / raw.info["sfreq"]
    assert seconds == pytest.approx(stored(visit / "summary.json")["seconds"])


def test_a_visits_settings_still_run(visit, tmp_path):
    loaded = ["--decoder", visit / "decoder.npz"] if visit.name == "loaded-resumed" else []
    summary = printed(
        "run", visit / "config.toml", "--headless", "--out", tmp_path / "new", *loaded
    )
    assert summary["complete"]
    assert summary["n_trials"] == len(trials(tmp_path / "new")) > 0
    then = stored(visit / "summary.json")
    assert summary["calibration"]["preset"] == then["calibration"]["preset"]
    assert set(then) <= set(summary)


@pytest.mark.parametrize("name", DECODERS)
def test_a_decoder_gives_the_same_velocities(name):
    decoder = bci.load_decoder(RELEASE / name)
    assert list(decoder.axes) == ["x", "y"]
    assert len(decoder.calibration["r"]) == 2
    with np.load(RELEASE / "streams.npz") as expected:
        eeg = expected["eeg"][:, : len(decoder.channels)]
        for sfreq in (100, 256):
            stream = decoder.stream(sfreq=sfreq)
            velocity = np.vstack([stream.process(block) for block in np.array_split(eeg, 7)])
            then = expected[f"{name.replace('/', ' ')} {sfreq}"]
            np.testing.assert_allclose(velocity, then, atol=1e-7)


def test_the_published_decoder_is_fitted_as_it_was():
    settings = ["--set", "calibration.min_seconds=6", "--set", "chance.shifts=99"]
    now = printed("calibrate", RELEASE / "fast-refitted", "--kinematics", "x,y", *settings)
    then = stored(RELEASE / "calibrate.json")
    # Not r_chance and p: a short calibration's shifts now come nearer zero, as an exact test needs.
    assert_figures_kept(now, {key: then[key] for key in ("r", "channels")})
    assert now["r_chance"] == pytest.approx(then["r_chance"], abs=0.02)
