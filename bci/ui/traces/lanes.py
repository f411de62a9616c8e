"""Scrolling EEG. What is drawn is moved along, and only the new end is added."""

from collections.abc import Collection, Sequence

import numpy as np
from PyQt5.QtCore import QLineF, QPointF, QRectF, Qt, pyqtSignal
from PyQt5.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PyQt5.QtWidgets import QScrollBar, QSizePolicy, QWidget
from pyqtgraph import arrayToQPath

from bci.arrays import Floats
from bci.ui import theme
from bci.ui.traces.envelope import COLUMN_RATE, Envelope

USUAL_MICROVOLTS = 100
_LANE_PIXELS = 19
_AXIS_PIXELS = 18
_MOST_LANES_CROSSED = 4
_LONGEST_MARK = 16


class Traces(QWidget):
    name_clicked = pyqtSignal(int)

    def __init__(self, labels: Sequence[str], sfreq: float) -> None:
        super().__init__()
        self.labels, self._sfreq = labels, sfreq
        self.envelope = Envelope(len(labels), sfreq)
        self._microvolts: float = USUAL_MICROVOLTS
        self._flagged: Collection[int] = ()
        self.marks: Sequence[tuple[float, str]] = ()
        """The seconds since each, and its text. The oldest first."""
        self._drawn = 0
        self._canvas = QPixmap()
        metrics = self.fontMetrics()
        self._margin = min(max(40, *map(metrics.horizontalAdvance, labels)) + 6, 110)
        self.scroll_bar = QScrollBar()
        self.scroll_bar.valueChanged.connect(self._redraw)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 100)

    @property
    def seconds_shown(self) -> float:
        return float(self._canvas.width() / self._column_pixels / COLUMN_RATE)

    def add(self, block: Floats) -> None:
        self.envelope.add(block)
        if (new := self.envelope.count - self._drawn) and not self._canvas.isNull():
            self._draw_columns(new)
            self.update(self._margin, 0, self.width(), self.height() - _AXIS_PIXELS)

    def restart(self, block: Floats) -> None:
        self.envelope = Envelope(len(self.labels), self._sfreq)
        self.envelope.add(block)
        self._redraw()

    def set_scale(self, microvolts: float) -> None:
        self._microvolts = microvolts
        self._redraw()

    def flag(self, channels: Collection[int]) -> None:
        if channels != self._flagged:
            self._flagged = channels
            self.update()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and event.x() < self._margin:
            lane = event.y() * self._lanes // (self.height() - _AXIS_PIXELS)
            self.name_clicked.emit(self.scroll_bar.value() + min(lane, self._lanes - 1))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        self.scroll_bar.wheelEvent(event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.scroll_bar.setRange(0, len(self.labels) - self._lanes)
        self.scroll_bar.setPageStep(self._lanes)
        self._redraw()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        plot = QRectF(self.rect().adjusted(self._margin, 0, 0, -_AXIS_PIXELS))
        with QPainter(self) as painter:
            if event is None or not plot.contains(QRectF(event.rect())):
                self._draw_axes(painter, plot)
            painter.drawPixmap(plot, self._canvas, QRectF(self._canvas.rect()))
            self._draw_marks(painter, plot)

    @property
    def _lanes(self) -> int:
        return min(max((self.height() - _AXIS_PIXELS) // _LANE_PIXELS, 1), len(self.labels))

    @property
    def _column_pixels(self) -> int:
        """Whole pixels of the device, or scrolling would blur."""
        return max(round(self.devicePixelRatioF()), 1)

    def _redraw(self) -> None:
        size = self.rect().adjusted(self._margin, 0, 0, -_AXIS_PIXELS).size()
        self._canvas = QPixmap(size * self.devicePixelRatioF())
        self._canvas.fill(QColor(theme.WINDOW))
        self._draw_columns(self._canvas.width())
        self.update()

    def _draw_columns(self, count: int) -> None:
        canvas, step, first = self._canvas, self._column_pixels, self.scroll_bar.value()
        self._drawn = self.envelope.count
        count = min(count, canvas.width() // step)
        # One column more, to join the new end to the old.
        values = self.envelope.latest(count + 1, slice(first, first + self._lanes))
        columns, _, lanes = values.shape
        if columns < 2:
            return
        offsets = np.clip(values / self._microvolts, -_MOST_LANES_CROSSED, _MOST_LANES_CROSSED)
        y = (np.arange(lanes) + 0.5 - offsets).reshape(-1, lanes).T * canvas.height() / lanes
        x = canvas.width() - 1 - step * np.arange(columns)[::-1].repeat(2)
        joined = np.ones(y.shape, dtype=bool)
        joined[:, -1] = False
        path = arrayToQPath(np.tile(x, lanes), y.ravel(), joined.ravel(), finiteCheck=False)
        canvas.scroll(-count * step, 0, canvas.rect())
        with QPainter(canvas) as painter:
            fresh = canvas.rect().adjusted(canvas.width() - count * step, 0, 0, 0)
            painter.fillRect(fresh, QColor(theme.WINDOW))
            painter.setPen(QColor(theme.TRACE))
            painter.drawPath(path)

    def _draw_marks(self, painter: QPainter, plot: QRectF) -> None:
        """A text gives way to a newer one."""
        painter.setClipRect(plot)
        painter.setFont(theme.font(11))
        painter.setPen(QColor(theme.ORANGE))
        free_until, shown = float("inf"), self.seconds_shown
        for age, text in reversed(self.marks):
            if 0 <= age < shown:
                x, text = round(plot.right() - plot.width() * age / shown), text[:_LONGEST_MARK]
                painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
                label = QRectF(x + 1, 0, painter.fontMetrics().horizontalAdvance(text) + 8, 16)
                if label.right() < free_until:
                    painter.fillRect(label, QColor(theme.BLACK))
                    painter.drawText(label, Qt.AlignmentFlag.AlignCenter, text)
                    free_until = x

    def _draw_axes(self, painter: QPainter, plot: QRectF) -> None:
        painter.fillRect(self.rect(), QColor(theme.CARD))
        painter.setFont(theme.font(11))
        for lane in range(self._lanes):
            channel = self.scroll_bar.value() + lane
            painter.setPen(QColor(theme.ORANGE if channel in self._flagged else theme.MUTED))
            baseline = (lane + 0.5) * plot.height() / self._lanes + 4
            painter.drawText(QPointF(0, baseline), self.labels[channel])
        painter.setPen(QColor(theme.MUTED))
        for second in range(1, int(self.seconds_shown) + 1):
            x = plot.right() - plot.width() * second / self.seconds_shown
            painter.drawText(QPointF(x - 10, self.height() - 3), f"−{second} s")
