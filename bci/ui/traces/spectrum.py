"""The power spectrum of a few channels over the last seconds."""

from collections.abc import Sequence

import numpy as np
from PyQt5.QtCore import QLineF, QPointF, QRectF
from PyQt5.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import QWidget
from pyqtgraph import arrayToQPath

from bci.arrays import Floats
from bci.dsp.missing import is_missing
from bci.ui import theme

SECONDS = 4
HUES = (theme.BLUE, theme.YELLOW, theme.PINK)
_HIGHEST_HZ = 65
_DECADES = (-2, 4)
_MU_HZ = (8, 13)


def power_spectrum(samples: Floats, sfreq: float) -> tuple[Floats, Floats]:
    """Hz, and (Hz, channels) in µV²/Hz, by Welch's method on segments of a second.

    SciPy's own takes a good part of a frame.
    """
    second = round(sfreq)
    samples = np.where(is_missing(samples), 0.0, samples)
    segments = np.lib.stride_tricks.sliding_window_view(samples, second, axis=0)[:: second // 2]
    taper = np.hanning(second + 1)[:-1]
    hz = np.arange(1, min(_HIGHEST_HZ + 1, (second + 1) // 2))
    waves = np.fft.rfft((segments - segments.mean(axis=2, keepdims=True)) * taper)[..., hz]
    return hz * sfreq / second, 2 * np.mean(np.abs(waves) ** 2, axis=0).T / (sfreq * taper @ taper)


class Spectrum(QWidget):
    def __init__(self, sfreq: float) -> None:
        super().__init__()
        self._sfreq = sfreq
        self._highest = min(_HIGHEST_HZ, sfreq / 2)
        self._names: Sequence[str] = ()
        self.hz: Floats = np.empty(0)
        self.power: Floats = np.empty((0, 0))
        self.setFixedHeight(104)
        self.setToolTip("Unfiltered. Click a channel’s name beside its trace to add it.")

    def show_samples(self, samples: Floats, names: Sequence[str]) -> None:
        if len(samples) >= self._sfreq + 1:
            self._names, (self.hz, self.power) = names, power_spectrum(samples, self._sfreq)
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        plot = QRectF(self.rect().adjusted(46, 2, -16, -16))
        per_hz, (low, high) = plot.width() / self._highest, _DECADES
        with QPainter(self) as painter:
            painter.fillRect(plot, QColor(theme.WINDOW))
            mu = QRectF(plot.left() + _MU_HZ[0] * per_hz, plot.top(), 0, plot.height())
            painter.fillRect(mu.adjusted(0, 0, np.ptp(_MU_HZ) * per_hz, 0), QColor(theme.RAISED))
            painter.setFont(theme.font(11))
            painter.setPen(QColor(theme.MUTED))
            for hz in range(10, int(self._highest), 10):
                painter.drawText(
                    QPointF(plot.left() + hz * per_hz - 14, self.height() - 3), f"{hz} Hz"
                )
            painter.drawText(QPointF(0, plot.top() + 10), "µV²/Hz")
            for decade in (0, 2):
                y = plot.bottom() - plot.height() * (decade - low) / (high - low)
                painter.setPen(QColor(theme.MUTED))
                painter.drawText(QPointF(0, y + 4), str(10**decade))
                painter.setPen(QColor(theme.RAISED))
                painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            shares = (np.log10(np.clip(self.power, 10.0**low, 10.0**high)) - low) / (high - low)
            right = plot.right() - 6
            for name, share, hue in reversed(list(zip(self._names, shares.T, HUES, strict=False))):
                x, ys = plot.left() + self.hz * per_hz, plot.bottom() - share * plot.height()
                painter.setPen(QPen(QColor(hue), 1))
                painter.drawPath(arrayToQPath(x, ys, finiteCheck=False))
                right -= painter.fontMetrics().horizontalAdvance(name)
                painter.drawText(QPointF(right, plot.top() + 13), name)
                right -= 10
