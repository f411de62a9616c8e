"""What the subject's window paints, read back from its pixels."""

import numpy as np
import pytest
from PyQt5.QtCore import QEvent, QObject, Qt
from PyQt5.QtGui import QColor

from bci.clock import now
from bci.recording.recording import Recording
from bci.ui import theme
from bci.ui.monitors import subject_screen


def box_of(window, colour):
    """Left, top, width and height of what the screen has in this colour."""
    image = window.screen().grabWindow(window.winId()).toImage()
    pixels = np.frombuffer(image.bits().asstring(image.sizeInBytes()), np.uint32)
    rows, columns = np.nonzero(pixels.reshape(image.height(), -1) == QColor(colour).rgb())
    return columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1


def test_cursor_target_and_patch_are_true_to_size(operator, recorded, tmp_path, no_report):
    # Tall enough for the workspace whatever its shape, or that would be shrunk to fit.
    pixels = subject_screen(0).size()
    width_cm = 40 * max(pixels.width() / pixels.height(), 1)
    screen = [f"screen.width_cm={width_cm}", "screen.photodiode=true"]
    lengths = ["practice.seconds=0", "targets.pause_seconds=0.1", "targets.timeout_seconds=600"]
    gains = ["gains.x=0.2", "gains.y=0.2"]
    operator.begin(tmp_path / "run", *screen, *lengths, *gains, decoder=recorded / "decoder.npz")
    subject = operator.page.subject
    operator.wait(lambda: operator.snapshot.calibration)
    operator.press("Start")
    operator.wait(lambda: subject.picture.has_target and np.hypot(*subject.picture.cursor) > 0.3)

    per_cm = subject.width() / width_cm
    assert subject.geometry() == subject.screen().geometry()
    picture = subject.picture
    for colour, (x, y), cm in (
        (theme.TEXT, picture.cursor, 1.5),
        (theme.ORANGE, picture.shapes[0].centre, 3.42),
    ):
        left, top, width, height = box_of(subject, colour)
        assert (width, height) == pytest.approx((cm * per_cm, cm * per_cm), abs=2.5)
        assert left + width / 2 == pytest.approx(subject.width() / 2 + x * per_cm, abs=1)
        assert top + height / 2 == pytest.approx(subject.height() / 2 - y * per_cm, abs=1)
    assert box_of(subject, "white")[2:] == (round(2 * per_cm),) * 2

    operator.key(subject, Qt.Key_Up)
    operator.wait(lambda: operator.snapshot.gains == (0.2, 0.25))
    operator.console.quit()
    operator.wait(lambda: not operator.console.isVisible())
    assert any(each.details["lit"] for each in Recording(tmp_path / "run").markers_of("photodiode"))


def test_the_calibrations_path_is_drawn_ahead_by_the_display_delay(operator, tmp_path, no_report):
    operator.begin(tmp_path / "run", "source.spec=synthetic", "screen.display_delay=0.3")
    subject = operator.page.subject
    operator.press("Start")
    operator.wait(subject.isActiveWindow)  # on one monitor, it comes to the front
    operator.wait(lambda: operator.snapshot.scripted and operator.snapshot.seconds_left < 599.5)
    track, before = operator.snapshot.track, now()
    subject.draw_frame()
    times = np.linspace(before, now(), 50) + 0.3
    due = np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])
    assert np.hypot(*(due - subject.picture.cursor).T).min() < 0.05
    assert any("does not fit" in message.text for message in operator.snapshot.messages)


def test_a_frame_is_painted_as_one_rectangle(operator, recorded, tmp_path, no_report):
    """At a fractional display scale, the seams between several keep traces of the cursor."""
    counts = []

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Paint:
                counts.append(event.region().rectCount())
            return False

    operator.begin(tmp_path / "run", "practice.seconds=0", decoder=recorded / "decoder.npz")
    operator.wait(lambda: operator.snapshot.calibration)
    subject = operator.page.subject
    subject.installEventFilter(Watcher(subject))
    operator.press("Start")
    operator.wait(lambda: subject.picture.has_target and len(counts) > 100)
    assert set(counts) == {1}
