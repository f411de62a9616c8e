"""What the operator chose stays chosen, and the results say what they count."""

import shutil

import pytest

import bci
from bci.cli.texts import summary_lines
from bci.engine.commands import Note, Recalibrate, Repeat, SetGains, Skip, Start
from bci.errors import InputError
from bci.live.loaded_decoders import load_for_visit
from bci.recording.recording import Recording
from bci.recording.summary import summarise
from bci.replay.visit_fit import calibrate_again
from bci.settings.loading import overridden
from tests.live.driven import DrivenVisit
from tests.released.surface import RELEASE


def goes_of(summary):
    return [(go["run"], go["go"], go["counted"], *go["decoders"]) for go in summary["goes"]]


def test_a_repeated_run_counts_its_last_go_and_keeps_both(tmp_path, decoder):
    with DrivenVisit(tmp_path / "visit", decoder=decoder) as visit:
        for seconds in (3, 2):
            visit.send(Start())
            visit.play(seconds)
            visit.send(Repeat())
        visit.send(SetGains(x=0, y=0), Start())
        visit.play(0.2)  # a third go, with no trial to count
        recording = visit.stop()
    summary = summarise(recording)
    assert [go[:3] for go in goes_of(summary)] == [(1, 1, False), (1, 2, True), (1, 3, False)]
    second = [each for each in recording.trials if 3 < each.onset < 5 and each.hit is not None]
    assert [each for each in recording.trials if each.counted] == second
    assert summary["n_scored"] == len(second) and summary["n_superseded"] >= 4
    assert summary["hits_per_minute"] == pytest.approx(30 * summary["n_hits"])
    assert "count the last go at each run" in " ".join(summary_lines(summary))


def test_calibrating_again_starts_the_runs_over(tmp_path):
    with DrivenVisit(tmp_path / "visit") as visit:
        visit.play_until("Run 2")
        visit.play(2)
        visit.send(Recalibrate())
        visit.play_until("Run 1")
        visit.flush()
        before = summarise(Recording(visit.folder))
        visit.send(Start())
        visit.play(2)
        after = summarise(visit.stop())
    assert goes_of(before) == [(1, 1, True, "decoder.npz"), (2, 1, True, "decoder.npz")]
    assert "They were steered with decoder.npz." in " ".join(summary_lines(before))
    assert goes_of(after) == [
        (1, 1, False, "decoder.npz"),
        (2, 1, False, "decoder.npz"),
        (1, 2, True, "decoder-2.npz"),
    ]


def test_new_gains_void_the_trial_under_way(tmp_path, decoder):
    still = ["gains.x=0", "gains.y=0", "targets.timeout_seconds=1"]
    with DrivenVisit(tmp_path / "visit", *still, decoder=decoder) as visit:
        visit.send(Start())
        visit.play(0.6)
        visit.send(SetGains(x=0.001, y=0))
        visit.play(0.6)
        visit.send(SetGains(x=0.001, y=0))
        visit.play(0.6)
        first, second, *_ = visit.stop().trials
    assert [(each.outcome, each.gain_x) for each in (first, second)] == [
        ("void", 0),
        ("miss", 0.001),
    ]


def test_a_dropped_electrode_never_comes_back(tmp_path):
    with DrivenVisit(tmp_path / "visit", "targets.refit=true") as visit:
        visit.play_until("Run 1")
        visit.send(Start(), Note(text="gel added"))
        visit.play(1)
        visit.lose(0.4)
        visit.fits_arrive = False
        visit.session.refit(["Cz"])
        visit.play_until("Rest")  # the refit on run 1 begins before that without Cz is online
        visit.fits_arrive = True
        visit.give()
        assert "Cz" not in visit.snapshot.calibration["channels"]
        visit.fits_arrive = False
        visit.session.refit(["Cz", "Pz"])
        visit.give()
        visit.kill()
        visit.fits_arrive = True
        visit.resume()
        assert visit.snapshot.dropped == ("Cz", "Pz") and visit.snapshot.samples_lost == 50
        assert "Note: gel added" in visit.said and "50 samples were lost" in visit.said
        recording = visit.stop()
    decoders = summarise(recording)["decoders"]
    assert [(each["reason"], len(each["channels"])) for each in decoders.values()] == [
        ("calibrated", 9),
        ("refitted", 8),
        ("adapted", 8),
        ("refitted", 7),
    ]
    assert len(bci.load_decoder(visit.folder).channels) == 7
    again = calibrate_again(recording, overridden(recording.settings, ["decoder.lags=3"]))
    assert len(again.channels) == 7 and "operator dropped" in again.calibration["warnings"][-1]
    asked_for = overridden(recording.settings, ["decoder.channels=C3,Cz"])
    assert calibrate_again(recording, asked_for).channels == ["C3", "Cz"]


@pytest.mark.parametrize("was_made", [True, False])
def test_a_resumed_visit_refits_once_for_each_run(tmp_path, was_made):
    with DrivenVisit(tmp_path / "visit", "targets.refit=true") as visit:
        visit.play_until("Run 1")
        visit.fits_arrive = was_made
        visit.play_until("Run 2")
        visit.kill()
        visit.fits_arrive = True
        visit.resume()
        visit.send(Start())
        visit.play(1)
        changes = visit.stop().decoder_changes
    assert [each.reason for each in changes] == ["calibrated", "adapted"]
    assert bci.load_decoder(visit.folder).weights.tolist() == (
        bci.load_decoder(visit.folder / changes[-1].file).weights.tolist()
    )


@pytest.mark.parametrize(("subject", "warns"), [("S2", True), ("s1", False)])
def test_another_subjects_decoder_is_called_so(tmp_path, decoder, subject, warns):
    alone = shutil.copy(decoder, tmp_path / "alone.npz")
    with DrivenVisit(tmp_path / "visit", f"subject={subject}", decoder=alone) as visit:
        summary = summarise(visit.stop())
    assert any('on the subject "S1"' in text for text in summary["warnings"]) == warns
    assert not summary["calibration_is_own"]
    assert 'made elsewhere, on the subject "S1"' in " ".join(summary_lines(summary))
    assert summarise(Recording(decoder.parent))["calibration_is_own"]


def test_an_older_decoder_is_known_by_the_visit_that_fitted_it():
    assert (
        load_for_visit(RELEASE / "fast-refitted/decoder-2.npz").calibration["origin"] == "simulated"
    )
    assert "subject" not in load_for_visit(RELEASE / "loaded-resumed").calibration


def test_an_eye_block_of_no_use_is_known_before_the_calibration(tmp_path):
    for override, cause in [
        ("eyes.seconds=3", "too short"),
        ("decoder.channels=C3,C4", "more than"),
    ]:
        with pytest.raises(InputError, match=cause):
            DrivenVisit(tmp_path / "visit", "eyes.seconds=60", override)
    with DrivenVisit(tmp_path / "visit", "eyes.seconds=60") as visit:
        visit.send(Start())
        visit.play(2)
        assert "eye block" not in visit.said
        visit.send(Skip())
        assert visit.snapshot.phase.is_calibration and "eye block cannot be used" in visit.said
