"""Visits through the real windows."""

import subprocess
import uuid
from contextlib import contextmanager

import mne
import numpy as np
import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QFileDialog, QLabel

from bci import BciError, load_decoder
from bci.engine.commands import Skip
from bci.live.rehearsal import start_rehearsal
from bci.recording.recording import Recording
from bci.ui.setup.source_card import KINDS
from tests.command import command_line
from tests.ui.driving import streams_in

QUICK = ("source.spec=simulated", "seed=1", "simulation.calibration_speed=50")


@contextmanager
def emulating(*arguments):
    line = command_line("emulate", "lsl", *arguments)
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as sender:
        try:
            yield sender, sender.stdout.readline().strip()
        finally:
            sender.kill()


def test_a_whole_visit_on_real_eeg_over_lsl(operator, setup_page, data, tmp_path, no_report):
    file, name = data / "eegmmidb" / "S001R03.edf", f"cap-{uuid.uuid4()}"
    (tmp_path / "short.toml").write_text(
        "calibration.seconds = 7\ncalibration.min_seconds = 3\npractice.seconds = 0.5\n"
        "[targets]\nruns = 2\nseconds = 1\nrest_seconds = 0.2\npause_seconds = 0.2\n"
        "timeout_seconds = 0.5\n"
    )
    qtbot, source = operator.qtbot, setup_page.source
    with emulating(file, "--name", name, "--block", "0.1", "--loop"):
        while not (found := source.streams.findItems(name, Qt.MatchStartsWith)):
            operator.press("Search again")
            operator.wait(source.search_button.isEnabled)
        source.streams.setCurrentItem(found[0])
        qtbot.keyClicks(setup_page.protocol.subject, "S001")
        qtbot.keyClicks(setup_page.settings_file.edit, f"{tmp_path / 'short.toml'}\r")
        operator.press("Connect and check the signal")
        operator.wait_for_run()
        folder = operator.page.session.folder
        operator.press("Start")
        for phase in ("Practice", "Run 1"):
            operator.wait_for_phase(phase)
            operator.press("Start")
        operator.wait_for_text("Visit complete")

    recorded = streams_in(folder)["EEG"]["time_series"]
    sent = mne.io.read_raw(file, verbose="error").get_data().T * 1e6
    assert len(recorded) > 9.7 * 160
    np.testing.assert_allclose(recorded, sent[np.arange(len(recorded)) % len(sent)], atol=1e-4)
    assert folder.name.startswith("S001_")
    assert {trial.run for trial in Recording(folder).trials} == {1, 2}
    assert "FROM A FILE" in operator.texts()


def test_the_operators_actions_reach_the_recording(operator, tmp_path, no_report):
    qtbot, folder = operator.qtbot, tmp_path / "run"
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
    operator.wait_for_text(result["advice"])
    assert f"Eyes: {result['eyes']['verdict']}" in operator.texts()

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

    operator.press("New visit")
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
    assert len(streams_in(tmp_path / "run")["EEG"]["time_series"]) > 0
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


def test_a_refusal_goes_back_to_the_set_up_with_its_message(operator, setup_page, tmp_path):
    setup_page.source.kinds.setCurrentRow(list(KINDS).index("simulated"))
    operator.press("Connect and check the signal")
    operator.wait_for_text("Give the subject a code")
    setup_page.protocol.subject.setText("S1")
    setup_page.protocol.decoder.edit.setText(str(tmp_path / "none.npz"))
    operator.press("Connect and check the signal")
    operator.wait_for_text("none.npz")
    assert setup_page.isVisible() and not (tmp_path / "recordings").exists()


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
