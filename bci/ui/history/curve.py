"""A subject's scores over their visits: a line for each task, with its chance level dashed."""

from collections.abc import Sequence
from itertools import cycle

from PyQt5.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt5.QtWidgets import QSizePolicy, QWidget

from bci.recording.history import LearningCurve
from bci.ui import theme
from bci.ui.task_names import task_on_axes

_HUES = (theme.BLUE, theme.YELLOW, theme.PINK, theme.GREEN, theme.TEXT)
_EYES = {"clean": "Eyes ruled out", "unknown": "Eyes not ruled out", "suspect": "Eyes suspect"}
_LEGEND_PIXELS = 230
_MOST_NUMBERS = 20


class CurvePlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.curves: Sequence[LearningCurve] = ()
        self._visits = self._chosen = 0
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_curves(self, curves: Sequence[LearningCurve], visits: int) -> None:
        self.curves, self._visits = curves, visits
        self.update()

    def point_out(self, visit_number: int) -> None:
        self._chosen = visit_number
        self.update()

    def place_of(self, visit_number: float, score: float) -> QPointF:
        plot = self._plot()
        x = plot.left() + plot.width() * (visit_number - 0.5) / self._visits
        return QPointF(x, plot.bottom() - plot.height() * min(max(score, 0), 1))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.MUTED))
            if not self.curves:
                text = "The curve begins with the first scored run."
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)
                return
            painter.setFont(theme.font(12))
            self._draw_axes(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for curve, hue in zip(self.curves, cycle(_HUES)):
                self._draw_curve(painter, curve, QColor(hue))
            self._draw_legend(painter)

    def _plot(self) -> QRectF:
        return QRectF(self.rect().adjusted(42, 8, -_LEGEND_PIXELS, -22))

    def _draw_axes(self, painter: QPainter) -> None:
        plot = self._plot()
        if 0 < self._chosen <= self._visits:  # a band would read as a bar at 100%
            foot = self.place_of(self._chosen, 0)
            painter.fillRect(QRectF(foot.x() - 13, foot.y() + 6, 26, 16), QColor(theme.DEEP_BLUE))
            painter.setPen(QPen(QColor(theme.LINE), 1, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(foot, self.place_of(self._chosen, 1)))
        for percent in range(0, 101, 25):
            y = round(self.place_of(0, percent / 100).y())
            painter.setPen(QColor(theme.RAISED if percent else theme.LINE))
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(QRectF(0, y - 8, 36, 16), Qt.AlignmentFlag.AlignRight, f"{percent}%")
        painter.drawText(QRectF(0, plot.bottom() + 7, 36, 16), Qt.AlignmentFlag.AlignRight, "Visit")
        for number in range(1, self._visits + 1, 1 + (self._visits - 1) // _MOST_NUMBERS):
            place = QRectF(self.place_of(number, 0).x() - 20, plot.bottom() + 7, 40, 16)
            painter.drawText(place, Qt.AlignmentFlag.AlignHCenter, str(number))

    def _draw_curve(self, painter: QPainter, curve: LearningCurve, hue: QColor) -> None:
        chances = [
            self.place_of(each.number, each.result.chance)
            for each in curve.points
            if each.result.chance is not None
        ]
        painter.setPen(QPen(hue, 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(QPolygonF(chances))
        painter.setPen(QPen(hue, 1.5))
        for at in chances:
            painter.drawLine(QLineF(at.x() - 6, at.y(), at.x() + 6, at.y()))
        scores = [self.place_of(each.number, each.result.score) for each in curve.points]
        painter.setPen(QPen(hue, 2))
        painter.drawPolyline(QPolygonF(scores))
        for at, point in zip(scores, curve.points, strict=True):
            _draw_sign(painter, at, point.visit.eyes, hue)

    def _draw_legend(self, painter: QPainter) -> None:
        left, muted = self.width() - _LEGEND_PIXELS + 22, QColor(theme.MUTED)
        origins = {curve.origin for curve in self.curves}
        lines = [
            (
                task_on_axes(each.task, each.axes)
                + (f", {each.origin}" if len(origins) > 1 else ""),
                QPen(QColor(hue), 2),
            )
            for each, hue in zip(self.curves, cycle(_HUES))
        ]
        lines.append(("Its chance level", QPen(muted, 1, Qt.PenStyle.DashLine)))
        step = min(22, self.height() / (len(lines) + len(_EYES) + 1))
        for index, (title, pen) in enumerate(lines):
            y = 12 + index * step
            painter.setPen(pen)
            painter.drawLine(QLineF(left, y, left + 20, y))
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(QPointF(left + 28, y + 4), title)
        for index, (verdict, title) in enumerate(_EYES.items(), len(lines)):
            y = 20 + index * step
            _draw_sign(painter, QPointF(left + 10, y), verdict, muted)
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(QPointF(left + 28, y + 4), title)


def _draw_sign(painter: QPainter, at: QPointF, eyes: str, hue: QColor) -> None:
    if eyes == "suspect":
        painter.setPen(QPen(QColor(theme.RED), 2.5))
        for slope in (5, -5):
            painter.drawLine(QLineF(at - QPointF(5, slope), at + QPointF(5, slope)))
    else:
        painter.setPen(QPen(hue, 2))
        painter.setBrush(hue if eyes == "clean" else QColor(theme.CARD))
        painter.drawEllipse(at, 4.5, 4.5)
