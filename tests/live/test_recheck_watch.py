"""An earlier decoder in a later visit: kept, topped up or replaced."""

import json
import shutil

import numpy as np
import pytest

from bci.engine.commands import Start
from bci.live.opening import start_session
from bci.live.resume import resume_session
from bci.recording.recording import Recording
from bci.recording.summary import summarise
from bci.replay.result import replay_and_check
from bci.replay.visit_fit import calibrate_again
from tests.runs import record, running, short_settings, wait_until

CHECKED = ("seed=2", "calibration.check_seconds=20", "targets.runs=0", "practice.seconds=1")


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier") / "visit, first"
    return record(folder, "calibration.seconds=60", "targets.runs=0")


def after(*folders):
    return (*CHECKED, f"calibration.earlier={json.dumps(list(map(str, folders)))}")


def calibrated_seconds(recording):
    spans = [span.steps for span in recording.spans if span.phase.is_calibration]
    return sum(each.stop - each.start for each in spans) / 100


def test_with_no_operator_a_decoder_that_works_is_kept(earlier, tmp_path):
    visit = record(tmp_path, *after(earlier.folder))
    summary = summarise(visit)
    assert (summary["recheck"]["choice"], summary["calibration_is_own"]) == ("keep", False)
    assert calibrated_seconds(visit) == pytest.approx(20, abs=0.3) and summary["complete"]
    weights = [each.decoder_named("decoder.npz").weights for each in (visit, earlier)]
    np.testing.assert_array_equal(*weights)


def test_a_decoder_that_finds_nothing_today_is_not_kept(earlier, tmp_path):
    visit = record(tmp_path, *after(earlier.folder), "simulation.strength=0")
    summary = summarise(visit)
    assert summary["recheck"]["choice"] != "keep" and summary["calibration_is_own"]


def test_a_visit_that_has_gone_costs_only_a_warning(tmp_path):
    visit = record(tmp_path / "run", *after(tmp_path / "gone"))
    summary = summarise(visit)
    assert summary["complete"] and calibrated_seconds(visit) == 30
    assert any("cannot be checked" in text for text in summary["warnings"])


def test_the_choice_waits_through_a_resume_and_a_top_up_has_both_days(earlier, tmp_path):
    twin = shutil.copytree(earlier.folder, tmp_path / "older")
    own = ("simulation.calibration_speed=50", "screen.countdown_seconds=0")
    settings = short_settings(*after(earlier.folder, twin), *own)
    with running(start_session(settings, tmp_path / "run")) as session:
        session.send(Start())
        wait_until(lambda: session.snapshot.recheck)
        assert session.snapshot.state == "paused"
    with running(resume_session(tmp_path / "run")) as session:
        wait_until(lambda: session.snapshot.recheck)
        session.choose_after_recheck("top_up")
        wait_until(lambda: session.snapshot.calibration)
    visit, result = Recording(tmp_path / "run"), session.snapshot.calibration
    # The first earlier visit already makes up a whole calibration.
    assert result["seconds_used"] == pytest.approx(60 + calibrated_seconds(visit), abs=0.1)
    assert "topped up" in result["warnings"][0]
    assert replay_and_check(visit).comparison.first_difference is None
    again = calibrate_again(visit, visit.settings)
    np.testing.assert_array_equal(again.weights, visit.decoder_named("decoder.npz").weights)
