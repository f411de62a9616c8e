"""Each electrode's quality on a head, seen from above. A click drops one, or takes it back."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from PyQt5.QtCore import QPointF, QRect, QRectF, Qt, pyqtSignal
from PyQt5.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QRegion,
    QResizeEvent,
)
from PyQt5.QtWidgets import QSizePolicy, QWidget

from bci.arrays import Floats
from bci.channels import unpadded
from bci.electrodes import flat_positions, site_directions
from bci.live.signal_quality import ChannelQuality
from bci.ui import theme
from bci.ui.widgets import plain_tip

_LOOKS = {
    "ok": ("Good", theme.DEEP_BLUE, ""),
    "noisy": ("Noisy", theme.ORANGE, "!"),
    "mains": ("Mains", theme.YELLOW, "~"),
    "flat": ("Flat", theme.TEXT, "–"),
    "railed": ("Railed", theme.RED, "="),
    "pop": ("Pop", theme.PINK, "^"),
    "missing": ("No data", theme.MUTED, "?"),
}
"""Name, colour and sign. No state is told by its colour alone."""
_RINGS = {20: (theme.YELLOW, Qt.PenStyle.DotLine), 50: (theme.RED, Qt.PenStyle.SolidLine)}
"""Round an electrode whose impedance is at least so many kΩ."""
_LEGEND_PIXELS = 76
_LARGEST_RADIUS = 14.0
_LEAST_NAMED_RADIUS = 9.0


class HeadMap(QWidget):
    """Channels with no known site stand in rows under the head."""

    changed = pyqtSignal()

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.dropped: set[str] = set()
        self.excluded: set[str] = set()
        """Dropped by the visit's settings, so that no click takes them back."""
        self.quality: Mapping[str, ChannelQuality] = {}
        self.impedances: Mapping[str, float] = {}
        """In kΩ. Where there is one, it stands in the electrode in place of the name."""
        self._names = names
        self._sites = flat_positions(site_directions(names))
        self._placed = np.isfinite(self._sites[:, 0])
        sites = self._sites[self._placed]
        self._extent = float(np.hypot(*sites.T).max(initial=1.0)) + 0.12
        apart = np.linalg.norm(sites[:, None] - sites, axis=2)
        nearest = np.where(apart > 0, apart, 1.0).min(axis=1, initial=1.0)
        self._spacing = float(np.percentile(nearest, 20)) if len(sites) else 1.0
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 160)
        self._lay_out()

    def show_quality(self, quality: Mapping[str, ChannelQuality]) -> None:
        before, self.quality = self.quality, quality
        changed = QRect()  # one rectangle, as Qt leaves seams between several
        for name in {*before, *quality}:
            if (
                name not in before
                or name not in quality
                or before[name].status != quality[name].status
            ):
                changed |= self.place_of(name)
        self.update(changed)

    @property
    def flagged(self) -> list[str]:
        return [name for name, each in self.quality.items() if each.status != "ok"]

    @property
    def high_impedances(self) -> list[str]:
        """The electrodes in use that have the solid ring."""
        high = (name for name, kilohms in self.impedances.items() if kilohms >= max(_RINGS))
        left_out = self.dropped | self.excluded
        return [unpadded(name) for name in high if name in self._names and name not in left_out]

    def show_impedances(self, kilohms: Mapping[str, float]) -> None:
        if kilohms != self.impedances:
            self.impedances = kilohms
            self.update()

    def place_of(self, name: str) -> QRect:
        return self._discs[name].toAlignedRect().adjusted(-2, -2, 2, 2)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._lay_out()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if (name := self._name_under(event)) and name not in self.excluded:
            self.dropped ^= {name}
            self.update()
            self.changed.emit()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        name = self._name_under(event)
        each = self.quality.get(name)
        tip = f"{name}: {_LOOKS[each.status][0].lower()}, {each.rms:.0f} µV rms" if each else ""
        if name in self.impedances:
            tip = f"{tip or name}, {self.impedances[name]:.1f} kΩ"
        self.setToolTip(tip and plain_tip(tip))

    def _name_under(self, event: QMouseEvent | None) -> str:
        under = (name for name, disc in self._discs.items() if event and disc.contains(event.pos()))
        return next(under, "")

    def _lay_out(self) -> None:
        width, others = self.width() - _LEGEND_PIXELS, int((~self._placed).sum())
        room = width * self.height() * (0.25 if self._placed.any() else 0.8)
        cell = min(2 * _LARGEST_RADIUS + 2, math.sqrt(room / max(others, 1)))
        across = int(width / cell)
        rows = math.ceil(others / across)
        # The corner beside the head has room for one or two.
        height = self.height() - (rows * cell if others > 2 else 0)
        unit = max(min(width, height - 10), 1) / 2 / self._extent
        centre = np.array([width / 2, height / 2 + 4])
        points = centre + self._sites * (unit, -unit)
        line, place = np.divmod(np.arange(others), across)
        top = self.height() - rows * cell if self._placed.any() else 0
        points[~self._placed] = np.column_stack((place + 0.5, line + 0.5)) * cell + (0, top)
        radius = min(cell / 2 - 1, max(self._spacing * unit / 2, 3))
        self._head = _around(centre, unit * self._extent - 1)
        self._discs = {
            name: _around(at, radius) for name, at in zip(self._names, points, strict=True)
        }

    def paintEvent(self, event: QPaintEvent | None) -> None:
        # Painting every electrode takes a third of a frame, so only those that changed are.
        region = event.region() if event else QRegion(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._placed.any():
                _draw_head(painter, self._head)
            for name, disc in self._discs.items():
                if region.intersects(self.place_of(name)):
                    status = self.quality[name].status if name in self.quality else None
                    kilohms = self.impedances.get(name)
                    text = unpadded(name) if kilohms is None else _kilohms_text(kilohms)
                    is_out = name in self.dropped or name in self.excluded
                    _draw_electrode(painter, disc, status, text, dropped=is_out)
                    if kilohms is not None:
                        _draw_impedance_ring(painter, disc, kilohms)
            if region.boundingRect().right() > self.width() - _LEGEND_PIXELS:
                self._draw_legend(painter)

    def _draw_legend(self, painter: QPainter) -> None:
        entries = [(status, look[0]) for status, look in _LOOKS.items()] + [("", "Dropped")]
        rings = {f"≥ {least} kΩ": least for least in _RINGS if self.impedances}
        entries += [("", title) for title in rings]
        step = min(20, self.height() / len(entries))
        left, top = self.width() - _LEGEND_PIXELS + 8, (self.height() - step * len(entries)) / 2
        for index, (status, title) in enumerate(entries):
            disc = QRectF(left, top + step * index, 14, 14)
            if title in rings:
                _draw_impedance_ring(painter, disc, rings[title])
            else:
                _draw_electrode(painter, disc, status or None, "", dropped=not status)
            painter.setFont(theme.font(11))
            painter.setPen(QColor(theme.MUTED))
            painter.drawText(QPointF(left + 20, disc.bottom() - 3), title)


def _around(centre: Floats, radius: float) -> QRectF:
    return QRectF(centre[0] - radius, centre[1] - radius, 2 * radius, 2 * radius)


def _draw_head(painter: QPainter, head: QRectF) -> None:
    painter.setPen(QPen(QColor(theme.LINE), 1.5))
    painter.setBrush(QColor(theme.WINDOW))
    x, y = head.center().x(), head.top()
    painter.drawPolygon(
        QPolygonF([QPointF(x - 12, y + 3), QPointF(x, y - 9), QPointF(x + 12, y + 3)])
    )
    painter.drawEllipse(head)


def _kilohms_text(kilohms: float) -> str:
    return f"{kilohms:.0f}k" if kilohms < 999.5 else ">1M"


def _draw_impedance_ring(painter: QPainter, disc: QRectF, kilohms: float) -> None:
    if reached := [look for least, look in _RINGS.items() if kilohms >= least]:
        painter.setPen(QPen(QColor(reached[-1][0]), 2, reached[-1][1]))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(disc)


def _draw_electrode(
    painter: QPainter, disc: QRectF, status: str | None, name: str, *, dropped: bool
) -> None:
    _, colour, sign = _LOOKS[status] if status else ("", theme.RAISED, "")
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawEllipse(disc)
    if sign or disc.width() >= 2 * _LEAST_NAMED_RADIUS:
        size = disc.width() * (0.8 if sign else 0.39 if len(name) < 4 else 0.31)
        painter.setFont(theme.font(size, bold=bool(sign)))
        painter.setPen(QColor(theme.BLACK if sign else theme.TEXT))
        painter.drawText(
            disc.adjusted(-2, -2, 2, 2), Qt.AlignmentFlag.AlignCenter, sign or name[:4]
        )
    if dropped:
        painter.setPen(QPen(QColor(theme.RED), 2))
        painter.drawLine(disc.topLeft(), disc.bottomRight())
        painter.drawLine(disc.bottomLeft(), disc.topRight())
