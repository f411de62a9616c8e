"""The calibration against chance: so far while it runs, and the verdict once it is fitted."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from bci.calibration.chance import ALPHA
from bci.clock import minutes_seconds
from bci.live.snapshot import Preview, Snapshot
from bci.ui import theme
from bci.ui.widgets import STRETCH, Card, Label, Line, button, column, holding, plain_tip, row
from bci.ui.wording import figure

_BAR_ROW_PIXELS = 22


class DecoderCard(Card):
    def __init__(
        self,
        recalibrate: Callable[[], None],
        load: Callable[[], None],
        fit_now: Callable[[], None],
    ) -> None:
        self._facts = Label(role="small")
        super().__init__("Decoder", self._facts)
        self._waiting = Label(role="muted", wrap=True)
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._plot = PreviewPlot()
        self._so_far = Line(role="small")
        self._preview = holding(column(self._plot.widget, self._so_far, spacing=2))
        self._bars = ChanceBars()
        self.verdict = Line()
        self.advice = Label(wrap=True)
        self._result = holding(column(self._bars, self.verdict, self.advice, STRETCH, spacing=5))
        self._pages = QStackedWidget()
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for page in (self._waiting, self._preview, self._result):
            self._pages.addWidget(page)
        self.recalibrate_button = button("Calibrate again", recalibrate)
        self.load_button = button("Load…", load, tip="Use an earlier decoder.")
        self.stop_button = button("Stop and fit", fit_now, "primary")
        self.add(
            self._pages, row(self.recalibrate_button, self.load_button, STRETCH, self.stop_button)
        )
        self.stop_button.hide()
        self._shown: object = None

    def show_snapshot(self, snapshot: Snapshot) -> None:
        calibrating = snapshot.phase.is_calibration and snapshot.state != "ready"
        self.stop_button.setVisible(calibrating and snapshot.levelled_off)
        if snapshot.fitting:
            self._wait("Fitting…")
        elif calibrating and snapshot.previews:
            self._show_previews(snapshot.previews, snapshot.levelled_off)
        elif calibrating:
            self._wait("Collecting calibration data.")
        elif snapshot.calibration:
            self._show_result(snapshot.calibration)
        elif snapshot.calibration is None:
            self._wait("No decoder yet.\nThe calibration makes one, or load an earlier one.")
        else:
            self._wait("This decoder came with no calibration result.")

    def _wait(self, text: str) -> None:
        self._waiting.setText(text)
        self._turn_to(self._waiting, text, "")

    def _turn_to(self, page: QWidget, content: object, facts: str) -> bool:
        """Whether the content is new."""
        self._pages.setCurrentWidget(page)
        self._facts.setText(facts)
        is_new, self._shown = content is not self._shown, content
        return is_new

    def _show_previews(self, previews: Sequence[Preview], levelled_off: bool) -> None:
        title = f"r after {minutes_seconds(previews[-1].seconds)}"
        if not self._turn_to(self._preview, previews, title):
            return
        self._plot.show_previews(previews)
        cells = zip("xy", previews[-1].score.r, previews[-1].score.r_chance, strict=True)
        figures = ", ".join(f"{axis} {figure(r)} (chance {figure(at)})" for axis, r, at in cells)
        if levelled_off:
            self._so_far.say(f"Levelled off: {figures}", "good")
        else:
            self._so_far.say(figures, "muted")

    def _show_result(self, result: Mapping[str, Any]) -> None:
        facts = (
            f"{result['preset']} · {len(result['channels'])} channels · "
            f"{minutes_seconds(result['seconds_used'])} used"
        )
        if not self._turn_to(self._result, result, facts):
            return
        self._bars.show_result(result)
        eyes = result["eyes"]
        role = "warning" if eyes["verdict"] == "suspect" else ""
        self.verdict.say(f"Eyes: {eyes['verdict']}", role)
        self.verdict.setToolTip(plain_tip(eyes["reason"]))
        advice = result["advice"]
        self.advice.say(advice, "good" if advice.startswith("Go on") else "warning")


class ChanceBars(QWidget):
    """For each axis, r as a bar and its chance level as a line across it."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[Any, ...]] = []
        self.setFixedHeight(2 * _BAR_ROW_PIXELS)

    def show_result(self, result: Mapping[str, Any]) -> None:
        self._rows = list(zip("xy", result["r"], result["r_chance"], result["p"], strict=False))
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            words = painter.fontMetrics().horizontalAdvance("r −0.00   chance 0.00   p 0.00")
            for index, (axis, r, chance, p) in enumerate(self._rows):
                top = index * _BAR_ROW_PIXELS
                bar = QRectF(16, top + 6, self.width() - words - 26, 10)
                painter.setPen(QColor(theme.TEXT))
                painter.drawText(QPointF(0, top + 15), axis)
                text = f"r {figure(r)}   chance {figure(chance)}   p {figure(p)}"
                painter.drawText(QPointF(bar.right() + 10, top + 15), text)
                painter.fillRect(bar, QColor(theme.RAISED))
                mark = QRectF(bar.left() + bar.width() * max(chance or 0, 0), top + 3, 2, 16)
                bar.setWidth(bar.width() * max(r or 0, 0))
                above = p is not None and p <= ALPHA
                painter.fillRect(bar, QColor(theme.BLUE if above else theme.ORANGE))
                painter.fillRect(mark, QColor(theme.TEXT))


class PreviewPlot:
    """r of each axis over the minutes of calibration, and the higher of their chance levels."""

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
        plot.getAxis("left").setTicks([[(0, "0"), (0.5, "0.5"), (1, "1")]])
        plot.addLegend(offset=(4, -45), colCount=3, labelTextColor=theme.MUTED).anchor(
            (0, 0), (0, 0), (4, -10)
        )
        self._curves = [
            plot.plot(name=name, pen=hue, symbol=sign, symbolBrush=hue, symbolPen=hue, symbolSize=6)
            for name, hue, sign in (("x", theme.BLUE, "o"), ("y", theme.ORANGE, "s"))
        ]
        dashed = pyqtgraph.mkPen(theme.MUTED, style=Qt.PenStyle.DashLine)
        self._chance = plot.plot(name="chance", pen=dashed)

    def show_previews(self, previews: Sequence[Preview]) -> None:
        seconds = [each.seconds for each in previews]
        r = np.nan_to_num([each.score.r for each in previews])
        for curve, values in zip(self._curves, r.T, strict=True):
            curve.setData(seconds, values)
        chance = np.nan_to_num([each.score.r_chance.max() for each in previews])
        self._chance.setData([0, *seconds], [chance[0], *chance])
        self.widget.setXRange(0, 1.08 * seconds[-1], padding=0)
        labelled = seconds[:: 1 + len(seconds) // 6]
        self.widget.getAxis("bottom").setTicks(
            [[(each, minutes_seconds(each)) for each in labelled]]
        )
