"""Visits through the real windows."""

import uuid

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QFileDialog, QLabel

from bci import BciError, load_decoder
from bci.engine.commands import Skip
from bci.live.rehearsal import start_rehearsal
from bci.recording.recording import Recording
from bci.ui.console import Console
from bci.ui.desktop import start_qt
from tests.runs import load_xdf
from tests.ui.driving import Operator, emulating

QUICK = ("source.spec=simulated", "seed=1", "simulation.calibration_speed=50")


def test_the_operators_actions_reach_the_recording(operator, tmp_path, no_report):
    qtbot, folder = operator.qtbot, tmp_path / "recordings" / "run"
    operator.begin(folder, *QUICK, "subject=<b>S1", "calibration.preview_seconds=20")
    page = operator.page
    assert "SIMULATED SUBJECT" in operator.texts()
    operator.key(operator.console, Qt.Key_Space)
    operator.wait(lambda: operator.snapshot.previews)
    operator.key(page.subject, Qt.Key_Space)
    operator.wait_for_phase("Calibration", "paused")
    operator.wait_for_text("(chance 0.")

    operator.press("Skip")
    operator.answer("Cancel")
    operator.press("Skip")
    operator.answer("Skip")
    operator.wait_for_phase("Practice")
    result = operator.snapshot.calibration
    operator.wait_for_text(result["advice"].split(". ")[0])
    operator.wait_for_text(f"Eyes: {result['eyes']['verdict']}")
    assert [each.control for each in page.decoder.bars.rows] == result["control"]

    operator.press("Use suggested")
    operator.wait(lambda: list(operator.snapshot.gains) == result["suggested_gains"])
    page.gains.sliders[0].setValue(50)
    operator.wait(lambda: operator.snapshot.gains == (10, result["suggested_gains"][1]))
    assert page.gains.boxes[0].value() == 10

    head = page.electrodes.map
    qtbot.mouseClick(head, Qt.LeftButton, pos=head.place_of("C3").center())
    operator.press("Refit")
    operator.wait(lambda: "C3" not in operator.snapshot.calibration["channels"])
    assert "C3" in load_decoder(folder / "decoder.npz").channels

    operator.press("Load…")
    dialog = operator.console.findChild(QFileDialog)
    dialog.selectFile(str(folder / "decoder.npz"))
    dialog.accept()
    operator.wait(lambda: "C3" in operator.snapshot.calibration["channels"])

    operator.press("Start")
    operator.wait_for_phase("Practice", "running")
    operator.wait(lambda: page.mirror.picture.cursor not in (None, (0, 0)))
    operator.key(operator.console, Qt.Key_R)
    operator.key(operator.console, Qt.Key_N)
    for character in "<i>r n</i>\r":  # none of these keys is a command here
        qtbot.keyClick(page.log.note, character)
    operator.press("Repeat")
    operator.answer("Repeat")
    operator.wait_for_phase("Practice")
    operator.press("Calibrate again")
    operator.answer("Calibrate again")
    operator.wait_for_phase("Calibration")
    marked_up = [each for each in operator.console.findChildren(QLabel) if "<b>" in each.text()]
    assert {each.textFormat() for each in marked_up} == {Qt.PlainText}

    operator.console.close()
    operator.answer("Cancel")
    page.subject.close()
    operator.answer("End visit")
    operator.wait_for_text("Visit ended early")
    commands = [command for _, command in Recording(folder).commands]
    assert " ".join(each.kind for each in commands) == (
        "start pause skip decoder gains gains decoder decoder start recentre note repeat "
        "recalibrate pause"
    )
    assert commands[10].text == "<i>r n</i>"

    operator.press("Subjects")
    operator.wait_for_text("was cut short")
    operator.press("Resume it")
    operator.wait_for_run()
    operator.wait_for_phase("Calibration")
    assert operator.snapshot.gains[0] == 10 and (folder / "recording-2.xdf").exists()


def test_a_lost_source_raises_an_alert_and_closing_saves(operator, tmp_path, no_report):
    with emulating("--name", f"cap-{uuid.uuid4()}") as (sender, spec):
        operator.begin(tmp_path / "run", f"source.spec={spec}")
        sender.kill()
        operator.wait(operator.page.alert.isVisible)
    assert operator.page.alert.text() == operator.snapshot.alert
    operator.console.close()
    operator.answer("End visit")
    operator.wait(lambda: not operator.console.isVisible())
    assert operator.console.result()["seconds"] > 0


def test_a_failed_run_is_shown_and_raised_with_its_data_kept(operator, tmp_path, no_report):
    def fail():
        raise BciError("The engine broke.")

    operator.begin(tmp_path / "run", *QUICK)
    frames = operator.page.subject.frames
    operator.wait(lambda: frames.frames > 10)
    painted = frames.frames
    operator.page.session.monitor.new_faults = fail
    operator.wait_for_text("The engine broke.")
    assert "Visit ended early" in operator.texts()
    assert len(load_xdf(tmp_path / "run" / "recording.xdf")["EEG"]["time_series"]) > 0
    displays = Recording(tmp_path / "run").markers_of("display")
    assert sum(each.details["frames"] for each in displays) >= painted
    with pytest.raises(BciError, match="The engine broke"):
        operator.console.result()


def test_a_preview_that_fails_does_not_end_the_run(operator, tmp_path, no_report, monkeypatch):
    monkeypatch.setattr("bci.live.running_scores.preview", lambda *arguments: 1 / 0)
    operator.begin(
        tmp_path / "run", *QUICK, "calibration.seconds=60", "calibration.preview_seconds=5"
    )
    operator.press("Start")
    operator.wait(lambda: any("ZeroDivision" in each.text for each in operator.snapshot.messages))
    operator.wait_for_phase("Practice")


def test_a_rehearsal_shows_its_mapping_and_takes_no_commands(
    operator, recorded, tmp_path, no_report
):
    overrides = ["rehearsal.map.FP1=Oz"]
    operator.console.begin(
        lambda: start_rehearsal(Recording(recorded), tmp_path / "run", overrides)
    )
    operator.wait_for_run()
    assert "SYNTHETIC BOARD" in operator.texts()
    assert operator.page.eeg.traces.labels[0] == "FP1 ← Oz"
    assert not operator.page.transport.start_button.isEnabled()
    assert not operator.page.gains.isEnabled()


def test_a_channel_mapping_alone_makes_no_run_a_rehearsal(operator, tmp_path, no_report):
    operator.begin(tmp_path / "run", "source.spec=synthetic", "rehearsal.map.FP1=Oz")
    assert operator.page.transport.start_button.isEnabled() and operator.page.gains.isEnabled()


def test_a_question_goes_with_the_phase_that_it_was_about(operator, tmp_path, no_report):
    operator.begin(tmp_path / "run", *QUICK)
    operator.press("Start")
    operator.press("Skip")
    assert QApplication.activeModalWidget()
    operator.page.session.send(Skip())
    operator.wait(lambda: not QApplication.activeModalWidget())


def test_one_axis_is_one_click_away_in_a_console_that_bci_run_opened(qtbot, tmp_path, no_report):
    start_qt()
    operator = Operator(qtbot, Console())
    operator.console.show()
    # Its vertical intent shows only at a site that the decoder is not given.
    only_x = ["simulation.sources=C3,O2", "decoder.channels=FC3,C3,C5", "simulation.strength=3"]
    operator.begin(tmp_path / "run", *QUICK, *only_x, "calibration.seconds=100", "subject=S1")
    operator.press("Start")
    operator.wait_for_text("Use paper with this person, on x alone.")
    page, result = operator.page, operator.snapshot.calibration
    operator.press("Use x alone")
    operator.wait(lambda: operator.page is not page and operator.snapshot.calibration)
    session = operator.page.session
    assert session.settings.workspace.axes == "x" and operator.snapshot.calibration == result
    assert session.folder.parent == tmp_path and (tmp_path / "run" / "summary.json").exists()
    operator.press("Start")
    operator.wait_for_phase("Practice", "running")
    assert not operator.page.decoder.offer_button.isVisible()
    operator.console.quit()
    operator.wait(lambda: not operator.console.isVisible())
    assert operator.console.result()["folder"] == str(session.folder)


def test_another_subjects_decoder_gives_no_advice_for_this_one(
    operator, recorded, tmp_path, no_report
):
    operator.begin(tmp_path / "run", "subject=S09", "source.spec=simulated", decoder=recorded)
    operator.wait_for_text("not of S09.")
    assert not any("with this person" in text for text in operator.texts())
    operator.press("End visit")
    operator.answer("End visit")
    operator.wait_for_text("Visit ended early")
    assert any("not of S09." in text for text in operator.texts())
