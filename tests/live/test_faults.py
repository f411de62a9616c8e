"""Each fault is caused for real, on a run that is under way."""

import csv
import io
import json
import signal
import subprocess
import sys
import threading
import time
import uuid
from contextlib import contextmanager

import numpy as np
import pylsl
import pytest

from bci.clock import now
from bci.errors import BciError, InputError
from bci.live.opening import start_session
from bci.live.resume import resume_session
from bci.recording import recorder
from bci.recording.recording import Recording
from bci.recording.streams import CURSOR, EEG, headers_for
from bci.recording.summary import summarise
from bci.replay.result import replay_and_check
from tests.command import bci_json, command_line
from tests.runs import SHORT, load_xdf, running, set_flags, short_settings, wait_until
from tests.signals import slow_noise
from tests.systems import not_on_windows

STRAIGHT_TO_TARGETS = ["practice.seconds=0", "check.seconds=0", "targets.pause_seconds=0.1"]
LONG_TRIAL = ["gains.x=0.01", "gains.y=0.01", "targets.timeout_seconds=60", "targets.seconds=90"]


class Amplifier:
    """An LSL stream that can be unplugged."""

    def __init__(self):
        self.name = f"amp-{uuid.uuid4().hex}"
        self.holding_back = False
        self.spec = f"source.spec=lsl:{self.name}"

    @contextmanager
    def plugged_in(self):
        info = pylsl.StreamInfo(self.name, "EEG", 5, 250, "float32", self.name)
        info.set_channel_labels(["CP3", "FCz", "Cz", "Pz", "C4"])
        info.set_channel_units("microvolts")
        unplugged = threading.Event()
        thread = threading.Thread(target=self._send, args=(info, unplugged))
        thread.start()
        try:
            yield
        finally:
            unplugged.set()
            thread.join()

    def _send(self, info, unplugged):
        outlet, start, sent = pylsl.StreamOutlet(info), pylsl.local_clock(), 0
        eeg = slow_noise(45_000, 5).astype("float32")
        while not unplugged.wait(0.02):
            if self.holding_back:
                continue
            due = int((pylsl.local_clock() - start) * 250)
            outlet.push_chunk(eeg[sent:due], start + (due - 1) / 250)
            sent = due


def in_a_trial(session):
    return np.isfinite(session.snapshot.track[-1, 3])


def live_session(recording, folder, *overrides, **options):
    settings = short_settings(*STRAIGHT_TO_TARGETS, *LONG_TRIAL, *overrides)
    decoder = recording.folder / "decoder.npz"
    return start_session(settings, folder, decoder=decoder, headless=True, **options)


def test_a_lost_source_voids_the_trial_and_the_run_goes_on(recording, tmp_path):
    amplifier = Amplifier()
    with amplifier.plugged_in():
        session = live_session(recording, tmp_path / "run", amplifier.spec)
        run = running(session)
        run.__enter__()
        wait_until(lambda: in_a_trial(session))
    try:
        wait_until(lambda: session.snapshot.alert)
        assert len(session.snapshot.track) == 1
        with amplifier.plugged_in():
            wait_until(lambda: not session.snapshot.alert and in_a_trial(session))
    finally:
        run.__exit__(None, None, None)
    after = Recording(tmp_path / "run")
    summary = summarise(after)
    assert after.trials[0].outcome == "void" and summary["n_scored"] == 0
    assert summary["gaps"] >= 1 and summary["samples_lost"] > 50
    assert replay_and_check(after).result()["identical"]


def test_no_trial_is_scored_in_what_a_sender_held_back(recording, tmp_path):
    amplifier, quick = Amplifier(), "targets.timeout_seconds=0.3"
    with amplifier.plugged_in():
        session = live_session(recording, tmp_path / "run", amplifier.spec, quick)
        with running(session):
            wait_until(lambda: session.snapshot.scored >= 2)
            amplifier.holding_back, start = True, now()
            time.sleep(2.5)
            amplifier.holding_back, stop = False, now()
            before = session.snapshot.scored
            wait_until(lambda: session.snapshot.scored > before)
    after = Recording(tmp_path / "run")
    times, summary = after.stream(CURSOR)[0], summarise(after)
    for trial in after.trials:
        if trial.counted:
            assert not ((start + 0.1 < times) & (times < stop - 0.1))[trial.steps].any()
    assert summary["samples_lost"] == 0 and summary["seconds_unseen"] > 2.4


def test_headless_gives_up_with_the_recording_closed(recording, tmp_path):
    amplifier = Amplifier()
    with amplifier.plugged_in():
        session = live_session(
            recording, tmp_path / "run", amplifier.spec, "source.give_up_seconds=1"
        )
        time.sleep(0.5)
    with pytest.raises(BciError, match="Gave up after 1 s"):
        session.run()
    eeg = load_xdf(tmp_path / "run/recording.xdf")["EEG"]
    assert int(eeg["footer"]["info"]["sample_count"][0]) == len(eeg["time_series"]) > 0


def test_the_cursor_and_the_markers_are_published(recording, tmp_path):
    session = live_session(recording, tmp_path / "run", "source.speed=real", publish=True)
    cursor, markers = (
        pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=30)[0])
        for name in ("bci-cursor", "bci-markers")
    )
    cursor.open_stream(30)
    markers.open_stream(30)
    with running(session):
        received = [cursor.pull_sample(30)[0] for _ in range(50)]
        assert json.loads(markers.pull_sample(30)[0][0])["kind"] == "started"
    np.testing.assert_array_equal(received, Recording(tmp_path / "run").screen[:50])


@contextmanager
def run_process(folder, *arguments):
    line = command_line("run", "--headless", "--json", "--out", folder, *arguments)
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        try:
            yield child
        finally:
            child.kill()


def read_until(child, text):
    assert any(text in line for line in child.stderr), f"it never said {text}"


def live_flags(recording, *overrides):
    settings = [*SHORT, *STRAIGHT_TO_TARGETS, "source.speed=real", *overrides]
    return ["--decoder", recording.folder / "decoder.npz", *set_flags(*settings)]


@not_on_windows("it has no POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_a_clean_stop(recording, tmp_path, number):
    with run_process(tmp_path / "run", *live_flags(recording, *LONG_TRIAL)) as child:
        read_until(child, "Run 1")
        child.send_signal(number)
        output, errors = child.communicate()
    assert child.returncode == 0 and "Traceback" not in errors
    assert json.loads(output)["complete"] is False
    assert "footer" in load_xdf(tmp_path / "run/recording.xdf")["EEG"]
    assert (tmp_path / "run/summary.json").exists()


@not_on_windows("it has no POSIX signals")
def test_a_killed_run_keeps_its_data_and_resumes(recording, tmp_path):
    folder = tmp_path / "run"
    with run_process(folder, *live_flags(recording, "targets.timeout_seconds=0.5")) as child:
        read_until(child, "Run 1")
        with pytest.raises(InputError, match="still recording"):
            resume_session(folder, headless=True)
        table = folder / "trials.tsv"
        wait_until(lambda: table.exists() and table.read_text().count("\n") > 4)
        child.kill()
        child.wait()
    with table.open() as file:
        last_trial = list(csv.DictReader(file, delimiter="\t"))[-1]
    reached = float(last_trial["onset"]) + float(last_trial["duration"])
    assert len(load_xdf(folder / "recording.xdf")["EEG"]["time_series"]) / 200 > reached - 1

    before = (folder / "recording.xdf").read_bytes()
    summary = bci_json("resume", folder, "--headless", "--set", "source.speed=full")
    assert summary["complete"] and summary["decoder"] == "decoder.npz"
    assert (folder / "recording.xdf").read_bytes() == before
    resumed = Recording(folder)
    in_runs = [span.steps for span in resumed.spans if span.phase.name == "targets"]
    assert sum(each.stop - each.start for each in in_runs) == 2400
    assert replay_and_check(resumed).result()["identical"]


def test_a_resumed_calibration_keeps_what_it_had(tmp_path):
    folder = tmp_path / "run"
    session = start_session(
        short_settings("simulation.calibration_speed=20", "source.speed=real", "check.seconds=0"),
        folder,
        headless=True,
    )
    with running(session):
        wait_until(lambda: session.snapshot.seconds > 10)
    resume_session(folder, ["source.speed=full"], headless=True).run()
    resumed = Recording(folder)
    shown = [span.steps for span in resumed.spans if span.phase.name == "calibration"]
    assert len(shown) == 2
    np.testing.assert_array_equal(
        np.vstack([resumed.screen[each, :2] for each in shown]), resumed.path
    )
    assert summarise(resumed)["calibration"]["seconds_used"] == 30
    with pytest.raises(InputError, match="nothing to resume"):
        resume_session(folder, headless=True)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_full_disk_pauses_the_run_and_loses_nothing(recording, tmp_path):
    import resource

    xdf = tmp_path / "run/recording.xdf"
    with run_process(xdf.parent, *live_flags(recording, *LONG_TRIAL)) as child:
        read_until(child, "Run 1")
        unlimited = resource.prlimit(child.pid, resource.RLIMIT_FSIZE)
        room = xdf.stat().st_size + 40_000
        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (room, unlimited[1]))
        read_until(child, "cannot be written")
        assert len(load_xdf(xdf)["EEG"]["time_series"])
        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, unlimited)
        read_until(child, "The disk is back")
        read_until(child, "Run 1")
        child.terminate()
        child.communicate()
    after = Recording(xdf.parent)
    assert [each.kind for _, each in after.commands][-3:] == ["pause", "start", "pause"]
    np.testing.assert_allclose(np.diff(after.stream(EEG)[0]), 1 / 200, atol=1e-6)
    assert replay_and_check(after).result()["identical"]


def test_a_slow_disk_is_reported_and_holds_nobody_up(recording, tmp_path, monkeypatch):
    moving = threading.Event()

    class StickyFile(io.FileIO):
        def write(self, content):
            moving.wait()
            return super().write(content)

    monkeypatch.setattr(recorder, "SLOW_SECONDS", 0.5)
    moving.set()
    writer = recorder.Recorder(StickyFile(tmp_path / "r.xdf", "x"), headers_for(recording.info, ()))
    moving.clear()
    wait_until(lambda: writer.trouble == "The disk is too slow.")
    writer.add(recorder.Batch([(EEG, np.arange(1.0, 11), np.ones((10, 60)))]))
    moving.set()
    wait_until(lambda: writer.trouble is None)
    writer.close()
    assert load_xdf(tmp_path / "r.xdf")["EEG"]["time_series"].shape == (10, 60)


def test_a_dropped_channel_stays_out_after_a_resume(tmp_path):
    folder = tmp_path / "run"
    session = start_session(short_settings("source.speed=full"), folder)
    with running(session):
        session.refit(["PZ"])
    resume_session(folder, headless=True).run()
    assert summarise(Recording(folder))["calibration"]["channels"] == ["CP3", "FCZ", "CZ", "C4"]
