"""An on-screen ruler, for a monitor that reports its size wrongly."""

from PyQt5.QtCore import QLineF, QPointF, QRect, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QScreen
from PyQt5.QtWidgets import QDialog, QSlider, QWidget

from bci.ui import monitors, theme
from bci.ui.widgets import Label, button, column, number_box, row

WIDEST_CM = 1000.0
_NARROWEST_CM = 10.0
_WIDEST_ON_SLIDER_CM = 150.0
_ZERO_PIXEL = 16


class Ruler(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pixels_per_cm = 1.0
        self.setFixedHeight(72)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.TEXT))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.BLACK))
            stride = 1 if self.pixels_per_cm >= 25 else 10
            for mm in range(0, int(10 * self.width() / self.pixels_per_cm), stride):
                x = _ZERO_PIXEL + mm * self.pixels_per_cm / 10
                painter.drawLine(QLineF(x, 0, x, 10 if mm % 5 else 18 if mm % 10 else 28))
                if mm % (10 if stride == 1 else 100) == 0:
                    text = str(mm // 10)
                    left = x - painter.fontMetrics().horizontalAdvance(text) / 2
                    painter.drawText(QPointF(left, 46), text)
            painter.drawText(QPointF(_ZERO_PIXEL - 4, 64), "cm")


class RulerDialog(QDialog):
    """Opens on `screen`. Once accepted, `true_width` holds that monitor's width."""

    def __init__(self, parent: QWidget, screen: QScreen, width_cm: float) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Measure the subject’s monitor")
        self._pixels = screen.geometry().width()
        self.ruler = Ruler()
        self._slider = QSlider(Qt.Orientation.Horizontal)
        self._slider.setRange(round(10 * _NARROWEST_CM), round(10 * _WIDEST_ON_SLIDER_CM))
        self.true_width = number_box(_NARROWEST_CM, WIDEST_CM, 1, "cm")
        self.true_width.setSingleStep(0.1)
        self._slider.actionTriggered.connect(
            lambda: self.true_width.setValue(self._slider.sliderPosition() / 10)
        )
        self.true_width.valueChanged.connect(self._rescale)
        self.true_width.setValue(width_cm)
        self._rescale()
        advice = "Hold a real ruler against this one, and move the slider until the two agree."
        self.use_button = button("Use this width", self.accept, "primary")
        controls = row(
            Label("Monitor width", "muted"),
            self._slider,
            self.true_width,
            button("Cancel", self.reject),
            self.use_button,
        )
        layout = column(Label(advice), self.ruler, controls, spacing=16)
        layout.setContentsMargins(20, 20, 20, 20)
        self.setLayout(layout)
        place = QRect(0, 0, round(0.75 * self._pixels), self.sizeHint().height())
        place.moveCenter(screen.geometry().center())
        monitors.put(self, screen, place)

    def _rescale(self) -> None:
        self._slider.setValue(round(10 * self.true_width.value()))
        self.ruler.pixels_per_cm = self._pixels / self.true_width.value()
        self.ruler.update()
