from pathlib import Path

import numpy as np
import pytest

import bci
from bci.engine import commands
from bci.live.opening import start_session
from bci.live.rehearsal import start_rehearsal
from bci.recording.recording import Recording
from bci.recording.summary import summarise
from bci.replay.replay import Comparer, engine_for, replay
from bci.replay.result import replay_and_check
from tests.runs import load_xdf, record, running, short_settings, wait_until


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """A run in which an operator does everything, at moments that no test decides."""
    folder = tmp_path_factory.mktemp("run") / "eventful"
    lengths = ["practice.seconds=86400", "targets.seconds=86400", "simulation.sfreq=256"]
    session = start_session(short_settings("source.speed=full", *lengths), folder)

    def after(seconds, command):
        until = session.snapshot.seconds + seconds
        wait_until(lambda: session.snapshot.seconds >= until)
        session.send(command)

    with running(session):
        after(1, commands.Start())
        wait_until(lambda: session.snapshot.phase.name == "practice")
        after(1, commands.Start())
        after(1, commands.SetGains(x=1.5, y=3))
        after(1, commands.Recentre())
        session.refit(["PZ"])
        wait_until(lambda: len(session.snapshot.calibration["channels"]) == 4)
        after(1, commands.Skip())
        after(1, commands.Start())
        after(2, commands.Pause())
        after(1, commands.Note(text="=1+1\t<b>é"))
        after(1, commands.Start())
        after(2, commands.Gap(cause="stall"))
        after(8, commands.Repeat())
    return Recording(folder)


@pytest.mark.parametrize("block_size", [7, 100, 100_000])
def test_an_eventful_run_replays_exactly_at_any_block_size(eventful, block_size):
    assert [each.reason for each in eventful.decoder_changes] == ["calibrated", "refitted"]
    comparer = Comparer(eventful)
    for outputs in replay(eventful, engine_for(eventful), block_size):
        comparer.add(outputs)
    comparison = comparer.result()
    assert comparison.first_difference is None
    assert comparison.max_cursor_error < 1e-6 and comparison.n_events > 15


def test_a_changed_setting_is_found_at_its_first_sample(recording, copy):
    config = copy / "config.toml"
    config.write_text(config.read_text().replace("x = 2.0", "x = 2.5"))
    result = replay_and_check(Recording(copy)).result()
    (practice,) = [span for span in recording.spans if span.phase.name == "practice"]
    assert result["identical"] is False
    assert 0 <= result["first_difference"]["sample"] - practice.samples.start < 10


def test_a_second_cursor_with_nothing_changed_is_the_recorded_one(recording, eventful):
    for replayed in (
        replay_and_check(recording, decoder=recording.folder / "decoder.npz"),
        replay_and_check(recording, ["decoder.preset=paper"]),
        replay_and_check(recording, ["gains.x=2"]),
    ):
        assert replayed.result()["max_cursor_error"] < 1e-6
    np.testing.assert_allclose(
        replay_and_check(eventful, ["gains.x=0"]).second_cursor[:, 1],
        eventful.screen[:, 1],
        atol=1e-6,
    )


def test_other_gains_give_an_open_loop_cursor(recording):
    replayed = replay_and_check(recording, ["gains.x=0.5"])
    result, trial = replayed.result(), recording.trials[0].steps
    assert result["identical"] is None and "open loop" in result["open_loop"]
    start = slice(trial.start, trial.start + 30)
    np.testing.assert_allclose(
        replayed.second_cursor[start], recording.screen[start, :2] * [0.25, 1]
    )


def test_a_rehearsal_runs_the_recorded_protocol_on_the_synthetic_board(recording, tmp_path):
    lengths = ["targets.runs=1", "targets.seconds=3", "targets.timeout_seconds=0.3"]
    quick = [*lengths, "targets.pause_seconds=0.2", "practice.seconds=0.5", "check.seconds=0.2"]
    original = record(tmp_path / "a", *quick, decoder=recording.folder / "decoder.npz")
    start_rehearsal(original, tmp_path / "b", ["rehearsal.map.cp3=oz"], headless=True).run()
    rehearsed = Recording(tmp_path / "b")
    summary, mapping = summarise(rehearsed), rehearsed.settings.rehearsal.map
    assert (summary["origin"], summary["complete"]) == ("synthetic", True)
    assert [each.target for each in rehearsed.trials[:5]] == [
        each.target for each in original.trials[:5]
    ]
    assert [mapping[name] for name in ("CP3", "C4", "FP1", "FPZ")] == ["Oz", "C4", "Fz", "C3"]
    c4 = rehearsed.eeg(0, 500)[:, rehearsed.info.channels.index("C4")]
    assert np.abs(np.fft.rfft(c4 - c4.mean())).argmax() == 40  # the board's C4 is 20 Hz
    assert replay_and_check(rehearsed).result()["identical"]


@pytest.mark.parametrize(
    "folder", sorted((Path(__file__).parents[1] / "fixtures").glob("format-*"))
)
def test_recordings_of_every_released_format_open_and_replay(folder):
    old = Recording(folder)
    assert replay_and_check(old).result()["identical"]
    hits = sum(each["n_hits"] for each in summarise(old)["tasks"].values())
    assert hits == (folder / "trials.tsv").read_text().count("\thit\t1") > 0
    assert bci.read_recording(folder).n_times == len(
        load_xdf(folder / "recording.xdf")["EEG"]["time_series"]
    )
