"""The visit's phases in a row, with how far it has come."""

from collections.abc import Sequence

from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from bci.clock import STEP_RATE
from bci.engine.phases import Phase
from bci.live.snapshot import Snapshot
from bci.ui import theme


class PhaseStrip(QWidget):
    def __init__(self, plan: Sequence[Phase]) -> None:
        super().__init__()
        self._plan = plan
        self._position = (0, 0.0)
        self.setFixedHeight(26)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        length = (snapshot.phase.steps or 0) / STEP_RATE
        share = 1 - (snapshot.seconds_left or 0) / length if length else 0.0
        position = (snapshot.phase_index, round(share, 2))
        if position != self._position:
            self._position = position
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        weights = [3 if phase.shows_cursor or phase.is_check else 1 for phase in self._plan]
        unit, left = self.width() / sum(weights), 0.0
        current, share = self._position
        with QPainter(self) as painter:
            for index, (phase, weight) in enumerate(zip(self._plan, weights, strict=True)):
                bar = QRectF(left, 20, weight * unit - min(4, unit / 2), 4)
                left += weight * unit
                painter.fillRect(bar, QColor(theme.DEEP_BLUE if index <= current else theme.RAISED))
                painter.setFont(theme.font(12, bold=index == current))
                painter.setPen(QColor(theme.TEXT if index == current else theme.MUTED))
                if painter.fontMetrics().horizontalAdvance(phase.title) <= bar.width():
                    painter.drawText(QPointF(bar.left(), 13), phase.title)
                if index <= current:
                    bar.setWidth(bar.width() * (share if index == current else 1))
                    painter.fillRect(bar, QColor(theme.BLUE))
