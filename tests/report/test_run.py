import json
import shutil

import numpy as np
import pytest

from bci.acquisition.feed import ExtraSamples, Samples, StreamInfo
from bci.live.calibration_path import calibration_path
from bci.live.opening import driver_for, record_new
from bci.live.resume import resume_session
from bci.live.state import RunState
from bci.recording.recording import Recording
from bci.report.control import lucky_paths
from bci.report.finishing import finish_recording
from bci.report.phase_signals import replay_phases
from bci.report.series import cursor_velocity
from bci.tasks.targets import SIDE_DIRECTIONS
from tests.report.pages import Page, report_of
from tests.runs import load_xdf, record, short_settings


def test_every_analysis_is_there_under_the_conclusion(reported):
    page = Page(reported)
    assert page.text.count("s of EMG, and a chance level needs") == 1  # the short target runs
    assert (reported / "report.html").read_text(encoding="utf-8").count('"missing"') == 1
    assert "b" not in page.tags and "i" not in page.tags
    assert page.figures == {
        *("paths_and_hit_rate", "traces", "histograms", "muscles", "patterns", "weights"),
        *("lag_profile", "sources_calibration", "sources_best_run", "initial_direction"),
    }
    order = ["<b>S1", "SIMULATED subject", "the arm may have moved", "above chance on both axes"]
    places = [page.text.index(text) for text in [*order, "template sphere", "20° in run 2"]]
    assert places == sorted(places)
    assert "x: largest at CP3" in (reported / "figures/patterns.svg").read_text(encoding="utf-8")
    assert (reported / "report.html").stat().st_size < 2e6


def test_the_results_are_those_of_the_summary_and_the_xdf(reported):
    page = Page(reported)
    summary = json.loads((reported / "summary.json").read_text(encoding="utf-8"))
    results = dict(
        zip(
            ("x", "y", "rate", "speed", "time", "straight", "bits"),
            page.column("results", "Result"),
            strict=True,
        )
    )
    assert [results["x"], results["y"]] == summary["calibration"]["r"]
    assert results["rate"] == pytest.approx(100 * summary["hit_rate"])
    assert page.column("results", "Chance")[2] == pytest.approx(100 * summary["hit_rate_chance"])
    assert results["bits"] == pytest.approx(np.log2(13.29 / 3.42 + 1) / summary["movement_time"])
    assert sum(page.column("runs", "Hits")) == summary["n_hits"] > 0

    cursor = load_xdf(reported / "recording.xdf")["Cursor"]["time_series"]
    ratios = []
    for trial in Recording(reported).trials:
        if trial.hit:
            path = np.append(0, cursor[trial.steps, :2] @ [1, 1j])
            ratios.append(abs(path[-1]) / np.abs(np.diff(path)).sum())
    assert results["straight"] == pytest.approx(np.mean(ratios))


def test_a_targets_rate_is_the_mean_over_runs(reported):
    trials = [trial for trial in Recording(reported).trials if trial.hit is not None]
    rates = np.array(
        [
            [np.mean([t.hit for t in trials if (t.run, t.target) == (run, name)]) for run in (1, 2)]
            for name in SIDE_DIRECTIONS
        ]
    )
    page = Page(reported)
    assert page.column("targets", "Hit rate (%)") == pytest.approx(100 * rates.mean(axis=1))
    assert page.column("targets", "SE (%)") == pytest.approx(50 * np.ptp(rates, axis=1))
    assert page.column("initial_direction", "Rotation (°)") == [0, 20]


def test_notes_versions_and_display_timing_are_summed_up(reported):
    page = Page(reported)
    assert page.table("notes")[0]["Note"] == "<i>sneezed</i>"
    assert f"numpy {np.__version__}" in page.text
    assert page.column("display", "Late (%)") == [0.5, 0.5, 0.5]
    assert page.column("display", "Median latency (ms)") == [30, 30, 30]
    assert page.column("display", "99th percentile (ms)")[0] == pytest.approx(97.6)
    assert float(page.table("display")[-1]["Smoothing (ms)"]) == 8


def test_chance_paths_end_on_a_target(reported):
    drive = Recording(reported).run_drives[1]
    paths = lucky_paths(drive, drive.luck)
    assert paths
    for path in paths:
        assert np.abs(path[-1]).max() >= 15 - 3.42 - 0.75 and np.abs(path[-1]).min() <= 1.71 + 0.75


def test_the_jump_home_is_no_movement(reported):
    recording = Recording(reported)
    assert np.hypot(*np.diff(recording.screen[:, :2], axis=0).T).max() > 10
    assert np.hypot(*cursor_velocity(recording).T).max() <= 100.001
    position = replay_phases(recording, 2, lambda *_: None)[1].observation.position
    assert np.nanmax(np.hypot(*np.diff(position, axis=0).T)) <= 1.001


def test_a_killed_run_has_a_report_and_so_has_its_resumption(reported, tmp_path):
    folder = shutil.copytree(
        reported, tmp_path / "killed", ignore=shutil.ignore_patterns("figures", "tables")
    )
    xdf = folder / "recording.xdf"
    whole = xdf.read_bytes()
    for tenths in range(9, 0, -1):  # where the writes fell differs from run to run
        xdf.write_bytes(whole[: len(whole) * tenths // 10])
        if not Recording(folder).decoder_changes:
            break
    (folder / "decoder.npz").unlink()
    page = report_of(folder)
    assert "not complete" in page.text and "There is no result" in page.text
    assert "The run ended before a calibration was fitted" in page.text

    resume_session(folder, headless=True).run()
    page = report_of(folder)
    assert "not complete" not in page.text and "Times resumed 1" in page.text
    assert {"traces", "sources_calibration"} <= page.figures


def test_a_loaded_decoders_r_is_not_passed_off_as_this_runs(reported, tmp_path):
    record(tmp_path, decoder=reported / "decoder.npz")
    page = report_of(tmp_path)
    assert "They were not measured on this recording" in page.text
    assert "It was calibrated in another recording. In the runs, eyes:" in page.text
    assert page.table("results")[0]["Measure"] == "Hit rate (%)"
    assert {row["Phase"] for row in page.table("lag_profile")} == {"Best run"}


def test_what_flatters_the_calibrations_score_is_said_beside_it(tmp_path):
    record(tmp_path, "decoder.best_sensors=3", "protocol.phases=calibration:30")
    text = report_of(tmp_path).text
    order = ["Held-out accuracy", "r is somewhat too high", "of the calibration, not the best"]
    assert sorted(order, key=text.index) == order


def test_eyes_alone_are_named_in_the_first_lines_with_the_fast_decoder_too(tmp_path):
    eyes = ("simulation.strength=0", "simulation.gaze=1", "decoder.channels=F7,F8,FZ,PZ,CZ")
    record(tmp_path, *eyes, "decoder.preset=fast", "calibration.seconds=60", "targets.runs=0")
    page = report_of(tmp_path)
    assert "in the calibration: eyes or muscles in x" in page.text and "Yes." not in page.text
    assert "No trial was scored" in page.text
    assert len(page.table("lag_profile")) == 12


class PlainFeed:
    """Noise on channels with no position, and an EMG at 2 kHz whose size follows y."""

    info = StreamInfo("plain", ("Ch1", "Ch2", "Ch3"), ("eeg",) * 3, 250.0)
    extras = (StreamInfo("arm", ("$flexor$",), ("emg",), 2000.0),)
    realtime = False

    def __init__(self, path):
        self._path, self._taken, self._random = path, 0, np.random.default_rng(1)

    def take(self, timeout):
        slow, quick = (0.5 * self._taken + np.arange(n) / (2 * n) for n in (125, 1000))
        self._taken += 1
        size = 15 + np.interp(quick - 1.5, np.arange(len(self._path)) / 100, self._path[:, 1])
        emg = size[:, None] * self._random.normal(size=(1000, 1))
        return [
            Samples(self._random.normal(size=(125, 3)), 50 + slow, 0),
            ExtraSamples(0, emg, 50 + quick),
        ]

    def show(self, screen, activity):
        pass

    def close(self):
        pass


def test_what_cannot_be_made_says_why_and_an_extra_streams_emg_is_used(tmp_path):
    still = ("gains.x=0", "gains.y=0", "decoder.channels=Ch1,Ch2,Ch3", "calibration.seconds=90")
    settings = short_settings(*still)
    path = calibration_path(settings)
    state = RunState.fresh(tmp_path, settings, PlainFeed.info, path)
    record_new(state, PlainFeed(path), path, driver_for(settings, True), True, False).run()
    page = report_of(tmp_path)
    for reason in (
        "Decoding did not beat chance",
        "No. The runs did not beat chance",
        "no target was hit",
        "no working EOG",
        "No position is known for Ch1, Ch2 and Ch3",
        "take these maps as noise",
        "The cursor never went",
    ):
        assert reason in page.text
    assert "SIMULATED" not in page.text
    p_x, p_y = page.column("muscles", "p")
    assert p_y <= 0.05 < p_x
    assert page.column("muscles", "Lag (s)")[1] == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("fault", ["unwritable", "bug"])
def test_a_failing_report_only_warns(tmp_path, monkeypatch, fault):
    record(tmp_path, "calibration.seconds=10", "targets.runs=0", "practice.seconds=0")
    if fault == "bug":
        monkeypatch.setattr("bci.report.run.find", lambda *_: 1 / 0)
    else:
        (tmp_path / "report.html").mkdir()
    warnings = []
    assert finish_recording(tmp_path, warnings.append)["complete"]
    assert (tmp_path / "summary.json").is_file()
    assert len(warnings) == 1 and "bci report" in warnings[0]
