"""A recording's phases and trials along its length. A click goes there."""

from PyQt5.QtCore import QRectF, Qt, pyqtSignal
from PyQt5.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from bci.recording.recording import Recording
from bci.ui import theme

_TRIAL_MARKS = {"hit": (theme.BLUE, 16), "miss": (theme.ORANGE, 8)}
"""Colour and height."""
_UNSCORED_MARK = (theme.FAINT, 3)
LEGEND = "Trials: tall is a hit, short is a miss, flat is not scored"


class TimelineBar(QWidget):
    step_chosen = pyqtSignal(int)

    def __init__(self, recording: Recording) -> None:
        super().__init__()
        self._recording = recording
        self._playhead = 0
        self.setFixedHeight(50)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_step(self, step: int) -> None:
        old, self._playhead = self._playhead, round(self._x_of(step))
        if old != self._playhead:
            for x in (old, self._playhead):
                self.update(x - 2, 0, 4, self.height())

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None:
            self.step_chosen.emit(round(event.x() / self.width() * self._recording.n_steps))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self.mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, 2, self.width(), 26), QColor(theme.CARD))
            painter.setFont(theme.font(12))
            painter.setPen(QColor(theme.TEXT))
            for span in self._recording.spans:
                box = self._box(span.steps, 2, 26)
                colour = theme.DEEP_BLUE if span.phase.shows_cursor else theme.RAISED
                painter.fillRect(box, QColor(colour))
                if painter.fontMetrics().horizontalAdvance(span.phase.title) + 4 < box.width():
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, span.phase.title)
            for trial in self._recording.trials:
                colour, height = _TRIAL_MARKS.get(trial.outcome, _UNSCORED_MARK)
                painter.fillRect(self._box(trial.steps, 48 - height, height), QColor(colour))
            painter.fillRect(self._playhead - 1, 0, 2, self.height(), QColor(theme.TEXT))

    def _x_of(self, step: int) -> float:
        return self.width() * step / max(self._recording.n_steps, 1)

    def _box(self, steps: slice, top: float, height: float) -> QRectF:
        left = self._x_of(steps.start)
        return QRectF(left, top, max(self._x_of(steps.stop) - left - 1, 1), height)
