"""A decoder's score against chance: as bars once it is known, and as a curve while it grows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QWidget

from bci.clock import minutes_seconds
from bci.live.snapshot import Preview
from bci.ui import theme
from bci.ui.decoder_words import CONTROL_MEANINGS, AxisScore, axis_scores
from bci.ui.widgets import plain_tip

_BAR_ROW_PIXELS = 20
_ABOUT_CHANCE = (
    "Luck alone passes the white line once in twenty times. On cues, the verdict also weighs how "
    "far each one moved the cursor, so a close score can fall either way."
)
_HUES = {"brain": theme.BLUE, "unproven": theme.YELLOW, "artefact": theme.RED}


class ChanceBars(QWidget):
    """For each axis, its score as a bar, its chance level as a line across it, and its verdict."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[AxisScore] = []

    def show_result(self, result: Mapping[str, Any]) -> None:
        self.rows = axis_scores(result)
        meanings = (
            f"{each.axis}: {CONTROL_MEANINGS[each.control]}." for each in self.rows if each.control
        )
        self.setToolTip(plain_tip(" ".join([*meanings, _ABOUT_CHANCE])))
        self.setFixedHeight(len(self.rows) * _BAR_ROW_PIXELS)
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            advance = painter.fontMetrics().horizontalAdvance
            texts = [f"{each.words}, {each.chance_words}" for each in self.rows]
            verdict_left = self.width() - advance("unproven") - 8
            words_left = verdict_left - max(map(advance, texts), default=0) - 10
            for index, (each, text) in enumerate(zip(self.rows, texts, strict=True)):
                top, hue = index * _BAR_ROW_PIXELS, QColor(_HUES.get(each.control, theme.MUTED))
                painter.setFont(theme.font(13))
                painter.setPen(QColor(theme.TEXT))
                painter.drawText(QPointF(0, top + 14), each.axis)
                painter.drawText(QPointF(words_left, top + 14), text)
                painter.setFont(theme.font(13, bold=True))
                painter.setPen(hue)
                painter.drawText(QPointF(verdict_left, top + 14), each.control)
                bar = QRectF(16, top + 5, max(words_left - 26, 0), 10)
                painter.fillRect(bar, QColor(theme.RAISED))
                mark = QRectF(bar.left() + bar.width() * _share(each.chance) - 1, top + 2, 2, 16)
                bar.setWidth(bar.width() * _share(each.value))
                painter.fillRect(bar, hue)
                painter.fillRect(mark, QColor(theme.TEXT))


def _share(value: float | None) -> float:
    return float(np.clip(np.nan_to_num(value or 0), 0, 1))


class PreviewPlot:
    """Each axis's score over the minutes of calibration, and the higher of their chance levels."""

    def __init__(self) -> None:
        plot = self.widget = pyqtgraph.PlotWidget(background=theme.CARD, enableMenu=False)
        plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.setYRange(0, 1, padding=0.1)
        for side in ("left", "bottom"):
            axis = plot.getAxis(side)
            axis.setPen(theme.LINE)
            axis.setTextPen(theme.MUTED)
            axis.setTickFont(theme.font(11))
        self._curves = {
            name: plot.plot(pen=hue, symbol=sign, symbolBrush=hue, symbolPen=hue, symbolSize=6)
            for name, hue, sign in (("x", theme.BLUE, "o"), ("y", theme.ORANGE, "s"))
        }
        self._names = {
            name: pyqtgraph.TextItem(name, hue, anchor=(-0.3, 0.5))
            for name, hue in (("x", theme.BLUE), ("y", theme.ORANGE))
        }
        self._names["chance"] = pyqtgraph.TextItem("chance", theme.MUTED, anchor=(0, 0.9))
        for each in self._names.values():
            each.setFont(theme.font(11))
            plot.addItem(each)
        self._chance = plot.plot(pen=pyqtgraph.mkPen(theme.MUTED, style=Qt.PenStyle.DashLine))

    def show_previews(self, previews: Sequence[Preview], axes: str) -> None:
        seconds = [each.seconds for each in previews]
        scores = [axis_scores({"axes": axes, **vars(each.score)}) for each in previews]
        for axis, curve in self._curves.items():
            values = [_share(each.value) for row in scores for each in row if each.axis == axis]
            curve.setData(seconds[: len(values)], values)
            self._names[axis].setVisible(bool(values))
            self._names[axis].setPos(seconds[-1], values[-1] if values else 0)
        chance = [max(_share(each.chance) for each in row) for row in scores]
        self._chance.setData([0, *seconds], [chance[0], *chance])
        self._names["chance"].setPos(0, min(chance[0], 0.85))
        self.widget.setXRange(0, 1.08 * seconds[-1], padding=0)
        form = "g" if previews[-1].score.accuracy is None else ".0%"
        self.widget.getAxis("left").setTicks([[(at, format(at, form)) for at in (0, 0.5, 1)]])
        labelled = seconds[:: 1 + len(seconds) // 6]
        self.widget.getAxis("bottom").setTicks([[(at, minutes_seconds(at)) for at in labelled]])
