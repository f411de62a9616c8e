import pytest
from PyQt5.QtCore import QPoint, Qt

from bci.recording.recording import Recording
from bci.replay.result import replay_and_check
from bci.ui.desktop import start_qt
from bci.ui.viewer.window import SPEEDS, Viewer
from tests.ui.driving import PATIENCE_MS


@pytest.fixture(scope="module")
def replayed(recorded):
    return replay_and_check(Recording(recorded), ["gains.x=0"])


@pytest.fixture
def viewer(qtbot, replayed):
    start_qt()
    viewer = Viewer(replayed)
    qtbot.addWidget(viewer)
    viewer.show()
    viewer.play_button.click()
    return viewer


def test_a_click_on_a_trial_goes_to_its_start(qtbot, viewer, replayed):
    trials = replayed.recording.trials
    place = viewer.trials.visualItemRect(viewer.trials.topLevelItem(1)).center()
    qtbot.mouseClick(viewer.trials.viewport(), Qt.LeftButton, pos=place)
    assert viewer.step == trials[1].steps.start - 1 and viewer.title.text() == "Run 1"
    assert viewer.stage.picture.cursor == (0, 0) and viewer.stage.picture.has_target
    viewer.previous_button.click()
    assert viewer.step == trials[0].steps.start - 1
    viewer.go_to(trials[0].steps.stop + 5)
    centres = trials[0].phase.task.centres(trials[0].phase.setup)
    assert viewer.stage.picture.outcome == (trials[0].outcome, centres[trials[0].target])


def test_both_cursors_are_drawn_with_the_open_loop_notice(viewer, replayed):
    step = replayed.recording.trials[0].steps.stop - 1
    viewer.go_to(step)
    x, y = replayed.recording.screen[step, :2]
    assert viewer.stage.picture.cursor == pytest.approx((x, y)) and x != 0
    assert viewer.stage.picture.second_cursor == pytest.approx((0, y))
    assert viewer.notice.isVisible() and "open loop" in viewer.notice.text()


def test_it_plays_from_a_point_on_the_timeline_to_the_end(qtbot, viewer, replayed):
    timeline, steps = viewer.timeline, replayed.recording.n_steps
    qtbot.mouseClick(timeline, Qt.LeftButton, pos=QPoint(round(0.9 * timeline.width()), 10))
    assert viewer.step == pytest.approx(0.9 * steps, rel=0.01)
    viewer.speed.setCurrentIndex(len(SPEEDS) - 1)
    viewer.play_button.click()
    qtbot.waitUntil(lambda: not viewer.playing, timeout=PATIENCE_MS)
    assert viewer.step == steps - 1 and viewer.eeg.traces.envelope.count > 0
