"""Whatever the operator does and whatever fails, the record stays true.

BCI_TEST_VISITS=100 runs that many visits of each preset, every fifth with its report and export.
"""

import csv
import json
import os
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from bci.decoding.methods import method_class
from bci.engine import commands
from bci.engine.collector import Collector
from bci.plugins import plugin_names
from bci.recording.bids import export_bids
from bci.recording.bids_events import event_rows
from bci.recording.last_decoder import load_decoder
from bci.recording.recording import Recording
from bci.recording.streams import DECODED
from bci.recording.summary import write_results
from bci.replay.replay import Comparer, engine_for, replay
from bci.report.control import measure_control
from bci.report.finishing import finish_recording
from tests.live.driven import EEG, SFREQ, DrivenVisit
from tests.runs import load_xdf, wait_until

VISITS = int(os.environ.get("BCI_TEST_VISITS", 0))
PROTOCOLS = [
    ["targets.refit=true"],
    ["targets.refit=true", "targets.rest_seconds=0", "auto_advance=true", "gains.auto=true"],
    ["targets.task=pursuit", "screen.countdown_seconds=0.4", "practice.seconds=1"],
    ["targets.task=two_targets", "eyes.seconds=10", "gains.auto=true", "targets.rotations=0,30"],
]
MOVES = [commands.Pause(), commands.Skip(), commands.Repeat(), commands.Recalibrate()]
GAINS = st.sampled_from([0, 3, 10, 60])
SECONDS = st.sampled_from([0.8, 1.6, 4.0])


class AnyVisit(RuleBasedStateMachine):
    """The subject steers for a moment after every action, so that each falls into a trial."""

    def __init__(self, preset, tally):
        super().__init__()
        self.tally = tally
        self.preset, self.visit, self.root = preset, None, Path(tempfile.mkdtemp())
        self.dropped = ()

    @initialize(protocol=st.sampled_from(PROTOCOLS), from_the_check=st.sampled_from([0, 0, 0, 1]))
    def begin(self, protocol, from_the_check):
        seconds = 10 if method_class(self.preset).calibrated_on == "path" else 120
        own = [f"decoder.preset={self.preset}", f"calibration.seconds={seconds}", "targets.runs=6"]
        self.visit = DrivenVisit(self.root / "visit", *own, *protocol)
        if not from_the_check:
            self.visit.play_until("Run 1")
        self.go_on(0.8)

    @rule(seconds=SECONDS)
    def go_on(self, seconds):
        self.visit.send(commands.Start())
        self.visit.play(seconds, block=0.2)

    @rule()
    def finish_the_phase(self):
        self.go_on(0.4 + (self.visit.snapshot.seconds_left or 0))

    @rule(command=st.sampled_from(MOVES), then_start=st.booleans())
    def move(self, command, then_start):
        self.visit.send(command)
        self.visit.play(0.2)
        if then_start:
            self.go_on(1.6)

    @rule(
        command=st.sampled_from([commands.Recentre(), commands.Note(text="a\tnote")])
        | st.builds(commands.SetGains, x=GAINS, y=GAINS)
    )
    def adjust(self, command):
        self.visit.send(command)
        self.visit.play(0.8, block=0.04)

    @rule(channel=st.sampled_from(EEG[:3]))
    def drop_an_electrode(self, channel):
        if self.visit.is_running:
            self.dropped = tuple(sorted({*self.dropped, channel}))
            self.visit.session.refit(sorted({*self.visit.snapshot.dropped, channel}))
            self.visit.play(0.8)

    @rule(file=st.sampled_from(["decoder.npz", "decoder-2.npz", "config.toml"]))
    def load_a_decoder(self, file):
        self.visit.session.load_decoder(self.visit.folder / file)
        self.visit.play(0.8)

    @rule(arrive=st.booleans())
    def set_the_fits_pace(self, arrive):
        self.visit.fits_arrive = arrive

    @rule(seconds=st.sampled_from([0.03, 0.3, 2.0]), stall=st.booleans())
    def lose_samples(self, seconds, stall):
        self.visit.lose(seconds, stall=stall)
        self.visit.play(0.8)

    @rule(seconds=st.sampled_from([1.2, 8.0]), pieces=st.sampled_from([1, 7, 40]))
    def deliver_a_backlog(self, seconds, pieces):
        self.visit.hold_back(seconds, pieces)
        self.visit.play(1.2)

    @rule(seconds=SECONDS, screen=st.sampled_from(["frozen", "hidden"]))
    def lose_the_screen(self, seconds, screen):
        self.visit.play(seconds, screen=screen)
        self.visit.play(1.2)

    @rule(channel=st.sampled_from(EEG[2:5]), value=st.sampled_from([None, np.nan, 0.0, 2e5]))
    def break_an_electrode(self, channel, value):
        self.visit.broken = {} if value is None else {channel: value}
        self.visit.play(0.8)

    @rule(then_killed=st.booleans())
    def fill_the_disk(self, then_killed):
        if self.visit.is_running:
            self.visit.fill_disk()
            self.visit.play(0.8)
            if then_killed:
                self.end_and_resume(killed=True)
            else:
                self.visit.free_disk()
                self.go_on(0.8)

    @rule()
    def fail_a_sync(self):
        self.visit.syncs_fail = self.visit.is_running
        wait_until(lambda: not self.visit.syncs_fail)
        while self.visit.is_running and "failed a sync" not in self.visit.said:
            self.visit.give()
        while self.visit.is_running and "written" in (self.visit.snapshot.alert or ""):
            self.visit.flush()

    @rule(killed=st.booleans())
    def end_and_resume(self, killed):
        visit = self.visit
        if visit.is_running:
            visit.kill() if killed else visit.stop()
            if not Recording(visit.folder).is_complete:
                visit.resume()
                assert visit.snapshot.dropped == self.dropped
                self.go_on(0.8)

    def teardown(self):
        try:
            if self.visit:
                with self.visit:
                    self.visit.fits_arrive = True
                    self.visit.give()
                check_the_record(self.visit, self.tally)
        finally:
            shutil.rmtree(self.root)


def check_the_record(visit, tally):
    recording, warnings = Recording(visit.folder), []
    in_full = bool(VISITS) and tally["visits"] % 5 == 4
    summary = (
        finish_recording(visit.folder, warnings.append) if in_full else write_results(recording)
    )
    keys = ("n_scored", "n_superseded", "seconds_unseen", "gaps")
    tally.update({key: summary[key] for key in keys}, visits=1, resumes=len(recording.parts) - 1)
    assert not warnings
    assert summary == json.loads((visit.folder / "summary.json").read_text("utf-8"))
    rows = table_of(visit.folder / "trials.tsv")
    check_samples_and_replay(visit, recording, summary)
    check_figures(visit, recording, summary, rows)
    check_export(recording, rows, in_full)
    check_trials(visit, recording, summary, rows)
    check_decoders(recording, summary)


def table_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def check_samples_and_replay(visit, recording, summary):
    arrived = np.vstack([np.empty((0, 11)), *visit.blocks])
    np.testing.assert_array_equal(recording.eeg(0, recording.n_samples), arrived)
    assert summary["samples_lost"] == sum(lost for _, lost in visit.losses)
    engine, comparer = engine_for(recording), Comparer(recording)
    collector, samples = Collector(engine), []
    for outputs in replay(recording, engine):
        comparer.add(outputs)
        collector.add(outputs)
        samples += [each.samples for each in outputs if hasattr(each, "samples")]
    assert comparer.result().first_difference is None
    if calibration := collector.calibration():
        fitted_on = np.concatenate(samples)[calibration.steps]
        for start, stop in visit.unseen:
            assert not ((start <= fitted_on) & (fitted_on < stop)).any()


def check_figures(visit, recording, summary, rows):
    counted = [row for row in rows if row["counted"] == "1"]
    hits = sum(row["hit"] == "1" for row in counted)
    assert summary["n_trials"] == len(rows)
    assert (summary["n_hits"], summary["n_scored"]) == (hits, len(counted))
    assert summary["hit_rate"] == (pytest.approx(hits / len(counted)) if counted else None)
    assert bool(counted) == any(row["hit"] != "n/a" for row in rows)
    goes = {(int(row["run"]), int(row["go"])) for row in counted}
    assert len(goes) == len(dict(goes))
    assert goes == {
        (go["run"], go["go"]) for go in summary["goes"] if go["counted"] * go["n_scored"]
    }
    reported = [run.score for run in measure_control(recording).runs]
    assert sum(each["n_hits"] for each in reported) == hits
    assert sum(each["n_scored"] for each in reported) == len(counted)
    if visit.disk.state == "well":
        assert (visit.snapshot.hits, visit.snapshot.scored) == (hits, len(counted))
    if len(recording.parts) == 1 and visit.disk.state == "well":
        texts = load_xdf(visit.folder / "recording.xdf")["Markers"]["time_series"]
        starts = [each for (text,) in texts if (each := json.loads(text))["kind"] == "trial_start"]
        assert [each["target"] for each in starts] == [row["target"] for row in rows]


def check_export(recording, rows, in_full):
    if in_full and recording.n_samples:
        files = export_bids(recording, recording.folder.with_name("bids"))
        events = [row for f in files for row in table_of(str(f).replace("eeg.vhdr", "events.tsv"))]
    else:
        events = event_rows(recording, slice(0, recording.n_samples), notes=False)
    assert [
        (
            each["trial_type"],
            each["outcome"],
            int(each["go"]),
            int(each["counted"]),
            each["decoder"],
        )
        for each in events
        if each["trial_type"].startswith("trial/")
    ] == [
        (
            f"trial/{row['target']}",
            row["outcome"],
            int(row["go"]),
            int(row["counted"]),
            row["decoder"],
        )
        for row in rows
    ]


def check_trials(visit, recording, summary, rows):
    gains = recording.stream(DECODED)[1][:, 2:]
    pauses = [each.sample for each in recording.markers_of("pause")]
    changes = [(each.step, each.details["file"]) for each in recording.markers_of("decoder")]
    for row, trial in zip(rows, recording.trials, strict=True):
        if row["hit"] == "n/a":
            continue
        first = float(row["onset"]) * SFREQ + 1
        last = first + float(row["duration"]) * SFREQ - 2  # a step falls between two samples
        for start, stop in [*visit.unseen, *((at, at) for at in [*visit.gaps, *pauses])]:
            assert last <= start or stop <= first - 1e-6, (row, start, stop)
        assert (gains[trial.steps] == (float(row["gain_x"]), float(row["gain_y"]))).all()
        for step in (trial.steps.start, trial.steps.stop - 1):
            assert [file for at, file in changes if at <= step][-1] == row["decoder"]
        assert row["decoder"] in summary["decoders"]


def check_decoders(recording, summary):
    dropped, out, runs_since_refit, entries = set(), set(), 0, set()
    for marker in recording.markers:
        details = marker.details
        if marker.kind == "excluded":
            dropped = set(details["channels"])
        elif marker.kind == "phase" and recording.phase_of(marker).is_scored:
            runs_since_refit += details["state"] == "running" and details["visit"] not in entries
            entries |= {details["visit"]} if details["state"] == "running" else set()
        elif marker.kind == "decoder":
            channels = recording.decoder_named(details["file"]).channels
            assert summary["decoders"][details["file"]]["channels"] == channels
            assert details["reason"] == "loaded" or not out & set(channels)
            out = dropped - set(channels) if details["reason"] != "loaded" else set()
            runs_since_refit -= details["reason"] == "adapted"
            assert runs_since_refit >= 0
    if summary["decoder"]:
        last = recording.decoder_named(summary["decoder"])
        np.testing.assert_equal(load_decoder(recording.folder).model, last.model)


@pytest.mark.timeout(600 + 120 * VISITS)
@pytest.mark.parametrize("preset", plugin_names("decoder"))
def test_the_record_is_true_after_any_sequence(preset):
    # A visit takes a second or more, which is too long to shrink.
    budget = settings(max_examples=VISITS or 3, stateful_step_count=25, phases=[Phase.generate])
    tally = Counter()
    run_state_machine_as_test(seed(preset)(lambda: AnyVisit(preset, tally)), settings=budget)
    print(preset, dict(tally))
    assert tally["n_scored"]
