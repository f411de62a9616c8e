from PyQt5.QtWidgets import QLabel

from bci.recording.summary import summarise
from bci.ui.result_page import result_page


def texts(summary):
    page = result_page(summary, [], [])
    return [each.text() for each in page.findChildren(QLabel)]


def test_pursuit_has_no_hits_to_count(qtbot, recording):
    summary = summarise(recording)
    assert "HITS A MINUTE" in texts(summary)
    assert "HITS A MINUTE" not in texts({**summary, "task": "pursuit"})


def test_a_doubt_about_the_runs_comes_with_its_remedy_in_the_screens_words(qtbot, recording):
    eyes = {"verdict": "suspect", "reason": "The eyes move it.", "advice": "Set eyes.seconds=120."}
    summary = {**summarise(recording), "targets_eyes": eyes, "targets_muscles": None}
    assert "The eyes move it. Set “Eye block” to 2 min." in texts(summary)


def test_another_days_calibration_is_named_so(qtbot, recording):
    titles = texts({**summarise(recording), "calibration_is_own": False})
    assert "AN EARLIER CALIBRATION OF PAPER, X" in titles
