"""A study through the windows alone, at 1366 x 768: three visits of one subject, one of another.

With BCI_SCREENSHOTS set to a folder, a picture of every page is left there.
"""

import json
import os
import uuid
from pathlib import Path

import mne
import numpy as np
import pytest
from PyQt5.QtCore import QRect, Qt
from PyQt5.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QScrollArea

from bci.recording.recording import Recording
from bci.replay.result import replay_and_check
from bci.simulation.head import CAP
from bci.ui.cap.channel_table import BAD, NAME, TYPE
from bci.ui.widgets import Choice, Line
from tests.runs import load_xdf
from tests.ui.driving import emulating

pytestmark = pytest.mark.timeout(600)

SCREEN = QRect(0, 0, 1366, 768)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture
def sent_file(tmp_path):
    """Real EEG where it is to be had, and else noise under labels like its own."""
    if folder := os.environ.get("BCI_TEST_DATA"):
        return Path(folder) / "eegmmidb" / "S001R03.edf"
    labels = [site.capitalize().ljust(4, ".") for site in (*CAP, "IZ")]
    noise = 2e-5 * np.random.default_rng(0).standard_normal((len(labels), 160 * 60))
    raw = mne.io.RawArray(noise, mne.create_info(labels, 160, "eeg"), verbose="error")
    raw.save(tmp_path / "noise_raw.fif", verbose="error")
    return tmp_path / "noise_raw.fif"


def look(operator, name, window=None):
    """The page fits the screen, and no button or unwrapped label is cut short."""
    window = window or operator.console
    operator.qtbot.wait(300 if os.environ.get("BCI_SCREENSHOTS") else 20)
    if folder := os.environ.get("BCI_SCREENSHOTS"):
        window.grab().save(str(Path(folder) / f"{name}.png"))
    assert window.isFullScreen() or SCREEN.contains(window.rect()), name
    scrolled = {
        each for area in window.findChildren(QScrollArea) for each in area.findChildren(QLabel)
    }
    for each in window.findChildren((QLabel, QAbstractButton)):
        is_label = isinstance(each, QLabel)
        gives_way = isinstance(each, Line) or (is_label and each.wordWrap()) or each in scrolled
        if each.isVisible() and each.text() and not gives_way and each.window() is window:
            assert each.width() >= each.minimumSizeHint().width(), (name, each.text())


def set_more(operator, **texts):
    operator.press("More settings…")
    for key, text in texts.items():
        operator.sheet.go_to(key.replace("__", "."))
        operator.type(operator.sheet.fields[key.replace("__", ".")], text)
    look(operator, "more-settings", operator.sheet)
    operator.press("Use these settings")


def set_phases(operator, *phases):
    operator.press("Edit phases…")
    while len(operator.sheet.rows) > 1:
        operator.press("Remove", operator.sheet.rows[0])
    for number, (title, seconds) in enumerate(phases):
        if number:
            operator.press("Add a phase")
        row = operator.sheet.rows[-1]
        operator.wait(row.isVisible)
        operator.choose(row.task, title)
        row.length.setValue(seconds / 60)
    look(operator, "phases", operator.sheet)
    operator.press("Use these phases")


def save_as(operator, name, card):
    operator.press("Save…", card)
    operator.type(operator.sheet.findChild(QLineEdit), name)
    look(operator, "save", operator.sheet)
    operator.press("Save")


def start(operator, after=None):
    """Through the signal check. Gives the visit's folder."""
    operator.wait(
        lambda: operator.page and operator.page is not after and operator.page.isVisible()
    )
    operator.wait_for_run()
    operator.press("Start")
    return operator.page.session.folder


def steer(operator, name, *, on_cues=True):
    """Through a run, and the long rest after it, which nobody need catch in time."""
    operator.wait_for_phase("Run 1")
    subject = operator.page.subject
    operator.wait(lambda: subject.picture.text.startswith("Steer the cursor"))
    assert ("← Left hand" in subject.picture.text) == on_cues
    look(operator, f"{name}-instruction", subject)
    operator.press("Start")
    operator.wait_for_phase("Rest", "running")
    score = f"You hit {operator.snapshot.hits} of {operator.snapshot.scored} targets."
    operator.wait(lambda: subject.picture.text.startswith(score))
    assert subject.picture.shapes[0].text.endswith(" left")
    look(operator, f"{name}-score", subject)
    look(operator, f"{name}-rest")
    operator.press("Skip")
    operator.answer("Skip")
    operator.wait_for_text("Visit complete")
    look(operator, f"{name}-result")
    results = operator.texts()
    operator.press("Subjects")
    return results


def listed(operator, code, visits):
    history = operator.console.history
    operator.wait(lambda: history.subject and history.subject.code == code)
    operator.wait(lambda: len(history.subject.visits) == visits)
    return history


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))


def open_study(operator, study):
    operator.press("Change folder…")
    operator.pick_path(study)
    operator.wait_for_text(f"Recordings in {study}")


def test_three_visits_of_the_simulated_subject(operator, study, tmp_path, no_report):
    setup = operator.console.setup
    open_study(operator, study)
    operator.wait_for_text("There are no visits")
    look(operator, "subjects-empty")

    # The first visit: this subject's eyes follow the cursor, and the slow decoder reads them.
    operator.press("Set up the first visit")
    look(operator, "setup-new")
    operator.type(setup.subject.subject, "S01")
    operator.choose(setup.subject.preset, "fast")
    operator.choose(setup.subject.axes, "One: left")
    set_more(
        operator,
        screen__countdown_seconds="0",
        targets__timeout_seconds="1.5",
        targets__pause_seconds="0.2",
        calibration__preview_seconds="70",
        simulation__calibration_speed="50",
        simulation__gaze="1",
        simulation__strength="0",
        simulation__rhythms="2",
        seed="1",
    )
    set_phases(operator, ("Calibration", 90), ("Two targets", 4.2), ("Rest", 600))
    save_as(operator, "Short", setup.protocol)
    operator.press("Reword…")
    operator.type(operator.sheet.fields["hit"], "Treffer")
    look(operator, "instructions", operator.sheet)
    operator.press("Use these texts")
    look(operator, "setup-filled")
    operator.press("Start the visit")
    first = start(operator)
    operator.wait_for_text("Try rhythm with this person.")
    assert [each.control for each in operator.page.decoder.bars.rows] == ["artefact"]
    look(operator, "verdict-eyes")
    operator.page.electrodes.map.dropped.add("FP1")
    operator.page.electrodes.map.changed.emit()
    operator.press("Refit")
    operator.wait(lambda: "FP1" not in operator.snapshot.calibration["channels"])

    # The second follows with one click, on cues.
    page = operator.page
    operator.press("Calibrate on cues")
    second = start(operator, after=page)
    operator.wait_for_text("Use rhythm with this person.")
    operator.press("Use suggested")
    look(operator, "verdict-rhythm")
    steer(operator, "second")
    history = listed(operator, "S01", 2)

    # The third starts from it, and checks its decoder.
    operator.press("Next visit")
    assert setup.subject.start.currentText() == "A check of the last decoder"
    look(operator, "setup-next")
    operator.press("Start the visit")
    third = start(operator)
    operator.wait_for_text("Last decoder, on 1:0")
    look(operator, "recheck")
    operator.press("Keep it")
    assert "TODAY’S CHECK OF RHYTHM, X" in steer(operator, "third")
    listed(operator, "S01", 3)
    look(operator, "subjects")

    ended, fitted, kept = map(summary_of, (first, second, third))
    assert not ended["complete"] and ended["calibration"]["control"] == ["artefact"]
    assert fitted["calibration"]["preset"] == "rhythm" and fitted["calibration_is_own"]
    assert kept["calibration"] == fitted["calibration"] and kept["gains"] == fitted["gains"]
    assert kept["recheck"]["choice"] == "keep" and Recording(third).settings.texts == {
        "hit": "Treffer"
    }
    assert replay_and_check(Recording(third)).comparison.first_difference is None
    [curve] = history.curve.curves
    assert [(each.number, each.result.score) for each in curve.points] == [
        (2, fitted["hit_rate"]),
        (3, kept["hit_rate"]),
    ]

    # Any visit can be opened, replayed, exported and resumed from the list.
    history.visits.rows.choose(2)
    operator.press("Open")
    operator.wait_for_text("Visit ended early")
    look(operator, "first-result")
    operator.press("Subjects")
    operator.press("Replay")
    operator.wait(lambda: operator.console.viewer)
    assert first.name in operator.console.viewer.verdict.text()
    operator.console.viewer.showNormal()
    operator.console.viewer.resize(SCREEN.size())
    operator.console.viewer.go_to(3000)
    look(operator, "replay", operator.console.viewer)
    operator.press("Export…")
    (tmp_path / "bids").mkdir()
    operator.pick_path(tmp_path / "bids")
    operator.wait_for_text("is exported")
    look(operator, "exported", operator.sheet)
    operator.press("Close")
    assert list((tmp_path / "bids" / "sub-S01").rglob("*_eeg.vhdr"))
    operator.press("Resume")
    operator.wait_for_run()
    operator.wait_for_phase("Run 1")
    assert operator.page.session.folder == first
    operator.wait_for_text("Left out: FP1")
    assert "Calibration." in operator.page.log.lines.toPlainText()


def test_a_visit_of_another_subject_over_lsl(operator, study, sent_file, no_report):
    file, name = sent_file, f"cap-{uuid.uuid4()}"
    setup, qtbot = operator.console.setup, operator.qtbot
    open_study(operator, study)
    with emulating(file, "--name", name, "--block", "0.1", "--loop"):
        operator.press("New subject")
        operator.type(setup.subject.subject, "S02")
        operator.choose(setup.source.kinds, "LSL")
        streams = setup.source.streams
        while not (found := streams.findItems(name, Qt.MatchStartsWith)):
            operator.press("Search again")
            operator.wait(setup.source.search_button.isEnabled)
        streams.setCurrentItem(found[0])
        set_more(
            operator,
            screen__countdown_seconds="0",
            screen__frozen_seconds="60",
            calibration__min_seconds="3",
            targets__timeout_seconds="0.5",
            targets__pause_seconds="0.2",
        )
        operator.press("Reword…")
        operator.type(operator.sheet.fields["guided_open"], "Geradeaus schauen.")
        operator.press("Use these texts")
        set_phases(operator, ("Calibration", 7.2), ("Four targets", 2.4), ("Rest", 600))
        look(operator, "setup-lsl")
        operator.press("Check the cap")
        operator.wait(lambda: operator.console.cap_page)
        cap = operator.console.cap_page
        table, rows = cap.channels.table, [row.sent for row in cap.channels.montage.rows]

        table.setCurrentCell(rows.index("Fpz."), NAME)
        QApplication.clipboard().setText("VEOG\r\n")
        qtbot.keyClick(table, Qt.Key_V, Qt.ControlModifier)
        table.edit(table.model().index(rows.index("Iz.."), TYPE))
        operator.choose(table.findChild(Choice), "Other")
        table.item(rows.index("C1.."), BAD).setCheckState(Qt.Checked)
        for choice, site in zip(cap.channels.pairs["HEOG"], ("F7", "F8"), strict=True):
            operator.choose(choice, site)
        assert {"VEOG", "HEOG"} <= set(cap.eeg.traces.labels)
        save_as(operator, "Our 64", cap.channels)
        operator.choose(cap.channels.montages, "As the source")
        assert "HEOG" not in cap.eeg.traces.labels
        operator.choose(cap.channels.montages, "Our 64")
        table.item(rows.index("C1.."), BAD).setCheckState(Qt.Checked)
        table.scrollToTop()
        operator.press("Start the check")
        assert cap.guided.instruction.text() == "Say: “Geradeaus schauen.”"
        operator.wait(lambda: cap.map.quality and len(cap.eeg.spectrum.hz))
        look(operator, "cap")

        operator.press("Start the visit")
        folder = start(operator)
        steer(operator, "lsl", on_cues=False)

    history = listed(operator, "S02", 1)
    look(operator, "subjects-both")
    recording, summary = Recording(folder), summary_of(folder)
    types = dict(zip(recording.info.channels, recording.info.types, strict=True))
    assert (types["VEOG"], types["HEOG"], types["Iz.."]) == ("eog", "eog", "misc")
    assert "C3.." in summary["calibration"]["channels"]
    assert "C1.." not in summary["calibration"]["channels"]
    assert history.subject.visits[0].results[0].trials == summary["n_scored"] > 0
    sent = mne.io.read_raw(file, verbose="error").get_data().T * 1e6
    recorded = load_xdf(folder / "recording.xdf")["EEG"]["time_series"][:, : sent.shape[1]]
    offset = np.abs(sent - recorded[0]).max(axis=1).argmin()
    places = (offset + np.arange(len(recorded))) % len(sent)
    np.testing.assert_allclose(recorded, sent[places], atol=1e-4)
