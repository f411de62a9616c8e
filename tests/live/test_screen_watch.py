"""Nothing is scored or fitted on that the subject could not see, and they are counted in."""

import numpy as np
import pytest

from bci.engine.commands import Pause, Start
from bci.live.screen_watch import Backlog
from bci.recording.summary import summarise
from tests.live.driven import SFREQ, DrivenVisit

FAULTS = {
    "backlog": lambda visit: visit.hold_back(8, pieces=40),
    "frozen": lambda visit: visit.play(8, screen="frozen"),
    "hidden": lambda visit: visit.play(8, screen="hidden"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_trials_wait_for_the_screen_and_the_eeg_is_kept(tmp_path, decoder, cause):
    quick = ["targets.timeout_seconds=0.1", "targets.runs=1"]
    with DrivenVisit(tmp_path / "visit", *quick, decoder=decoder) as visit:
        visit.send(Start())
        visit.play(1)
        FAULTS[cause](visit)
        visit.play(6)
        recording = visit.stop()
    assert recording.is_complete and recording.n_samples == visit.count
    onsets = [trial.onset for trial in recording.trials if trial.counted]
    assert min(onsets) < 1 and max(onsets) > 9 and not [each for each in onsets if 1 <= each < 9]
    summary = summarise(recording)
    assert summary["seconds_unseen"] == pytest.approx(8, abs=0.21)
    assert any("The task waited" in text for text in summary["warnings"])
    assert recording.markers_of("hold")[0].details["cause"] == cause


def test_a_calibration_is_fitted_only_on_what_was_seen(tmp_path):
    with DrivenVisit(tmp_path / "visit") as visit:
        visit.send(Start())
        visit.play(4)
        visit.play(3, screen="frozen")
        visit.play_until("Run 1")
        # The 0.4 s before the freeze was noticed ran on, and are left out.
        assert visit.snapshot.calibration["seconds_used"] == pytest.approx(9.6, abs=0.02)


def test_a_run_that_follows_a_rest_is_held_too(tmp_path, decoder):
    with DrivenVisit(tmp_path / "visit", "targets.seconds=1", decoder=decoder) as visit:
        visit.play_until("Rest")
        visit.hold_back(8)
        assert (visit.snapshot.phase.title, visit.snapshot.state) == ("Run 2", "held")
        assert {trial.run for trial in visit.stop().trials} == {1}


@pytest.mark.parametrize(("block", "delay"), [(0.02, 0.0), (1.0, 0.0), (0.04, 3.0), (0.04, -20.0)])
def test_long_blocks_and_a_steady_delay_are_no_backlog(monkeypatch, block, delay):
    backlog, jitter = Backlog(0.5), np.random.default_rng(0)
    for end in np.arange(block, 20, block):
        monkeypatch.setattr("bci.live.screen_watch.now", (end + jitter.uniform(0, 0.2)).item)
        assert not backlog.is_late(np.linspace(end - block, end, 5) - delay)


def test_a_delay_that_grows_and_stays_holds_the_task_only_for_a_while(monkeypatch):
    backlog, late = Backlog(0.5), []
    for end in np.arange(0, 20, 0.04):
        monkeypatch.setattr("bci.live.screen_watch.now", (end + 2 * (end > 10)).item)
        late += [end] if backlog.is_late(np.array([end - 0.04, end])) else []
    assert min(late) == pytest.approx(10, abs=0.05) and max(late) < 16


def test_the_first_instruction_stays_until_it_can_have_been_read(tmp_path):
    with DrivenVisit(tmp_path / "visit", "screen.countdown_seconds=3") as visit:
        visit.send(Start())
        reading = len(visit.snapshot.phase.instruction) / 15
        assert visit.snapshot.state == "held" and reading > 4
        assert visit.snapshot.countdown == pytest.approx(reading, abs=0.01)
        visit.play(6)
        visit.send(Pause())
        visit.send(Start())
        assert visit.snapshot.countdown == 3
        recording = visit.stop()
    assert recording.spans[0].samples.start / SFREQ == pytest.approx(reading, abs=0.21)
    assert summarise(recording)["seconds_unseen"] == 0
