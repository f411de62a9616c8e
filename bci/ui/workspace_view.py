"""The workspace as the subject sees it. The console's mirror and the replay draw it too."""

import math
from dataclasses import dataclass, replace

from PyQt5.QtCore import QRect, QRectF, Qt
from PyQt5.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen, QTextOption
from PyQt5.QtWidgets import QSizePolicy, QWidget

from bci.engine.phases import Phase
from bci.settings.protocol import WorkspaceSettings
from bci.tasks.task import Point, Screen, Shape
from bci.tasks.trials import Outcome
from bci.ui import theme

_OUTCOMES = {"hit": ("Hit", theme.BLUE), "miss": ("Time up", theme.MUTED)}


@dataclass(frozen=True)
class Picture:
    cursor: Point | None = None
    second_cursor: Point | None = None
    shapes: tuple[Shape, ...] = ()
    has_target: bool = False
    outcome: tuple[Outcome, Point] | None = None
    text: str = ""
    outcome_word: str | None = None
    """In place of our own for the outcome."""


def task_picture(phase: Phase, screen: Screen, outcome: tuple[Outcome, Point] | None) -> Picture:
    """Of a phase that is running."""
    if not phase.shows_cursor:
        return Picture(text=phase.instruction)
    shapes, has_target = tuple(phase.task.draw(screen, phase.setup)), not math.isnan(screen[2])
    # The outcome can be known before the cursor on the screen has reached the target.
    return Picture(screen[:2], None, shapes, has_target, None if has_target else outcome)


def _texts(picture: Picture) -> list[object]:
    return [picture.text, *(shape for shape in picture.shapes if shape.kind == "text")]


class WorkspaceView(QWidget):
    """Shrinks the workspace to fit, from `pixels_per_cm`."""

    def __init__(
        self, workspace: WorkspaceSettings, surround: str, pixels_per_cm: float = math.inf
    ) -> None:
        super().__init__()
        self.picture = Picture()
        self._workspace = workspace
        self._surround = QColor(surround)
        self._pixels_per_cm = pixels_per_cm
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def scale(self) -> float:
        """Pixels per cm, as drawn."""
        return min(self._pixels_per_cm, min(self.width(), self.height()) / self._workspace.size)

    def show_picture(self, picture: Picture) -> None:
        if picture != self.picture:
            self.picture = picture
            self.update()

    def _change_to(self, picture: Picture) -> QRect:
        """Gives what must be painted again. In most frames that is only the cursor.

        It is one rectangle: at a display scale such as 125%, Qt leaves seams between several,
        and a line of the cursor would stay behind.
        """
        old, self.picture = self.picture, picture
        if _texts(old) != _texts(picture):
            return self.rect()
        squares = [
            (point, self._workspace.cursor_diameter)
            for each in (old, picture)
            for point in (each.cursor, each.second_cursor)
        ]
        if replace(old, cursor=picture.cursor, second_cursor=picture.second_cursor) != picture:
            for each in (old, picture):
                squares += [(shape.centre, shape.size) for shape in each.shapes]
                squares += [(each.outcome[1], self._workspace.target_side)] if each.outcome else []
        changed = QRect()
        for point, side in squares:
            if point is not None:
                changed |= self._square(point, side).toAlignedRect().adjusted(-3, -3, 3, 3)
        return changed

    def _square(self, centre: Point, side: float) -> QRectF:
        scale = self.scale
        left = self.width() / 2 + (centre[0] - side / 2) * scale
        top = self.height() / 2 - (centre[1] + side / 2) * scale
        return QRectF(left, top, side * scale, side * scale)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._draw(painter)

    def _draw(self, painter: QPainter) -> None:
        picture, workspace = self.picture, self._workspace
        field = self._square((0, 0), workspace.size)
        painter.fillRect(self.rect(), self._surround)
        painter.fillRect(field, QColor(theme.RAISED))
        painter.fillRect(field.adjusted(1, 1, -1, -1), QColor(theme.WINDOW))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if picture.text:
            self._draw_text(painter, field)
        for shape in picture.shapes:
            self._draw_shape(painter, shape)
        if picture.outcome and picture.outcome[0] in _OUTCOMES:
            self._draw_outcome(painter, *picture.outcome)
        if picture.cursor:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.TEXT))
            painter.drawEllipse(self._square(picture.cursor, workspace.cursor_diameter))
        if picture.second_cursor:
            painter.setPen(QPen(QColor(theme.PINK), 3))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(self._square(picture.second_cursor, workspace.cursor_diameter))

    def _draw_shape(self, painter: QPainter, shape: Shape) -> None:
        square, colour = self._square(shape.centre, shape.size), QColor(theme.ORANGE)
        if shape.kind == "square":
            painter.fillRect(square, colour)
        elif shape.kind == "text":
            painter.setFont(theme.font(max(square.height(), 10)))
            painter.setPen(QColor(theme.TEXT))
            line = square.adjusted(-self.width(), -square.height(), self.width(), square.height())
            painter.drawText(line, shape.text, QTextOption(Qt.AlignmentFlag.AlignCenter))
        else:
            painter.setPen(QPen(colour, 4))
            painter.setBrush(colour if shape.kind == "disc" else QBrush())
            painter.drawEllipse(square)

    def _draw_text(self, painter: QPainter, field: QRectF) -> None:
        side = field.width()
        place = field.adjusted(side / 10, 0, -side / 10, 0)
        if self.picture.cursor:
            place.setBottom(field.center().y())
        painter.setFont(theme.font(max(side / 26, 12)))
        painter.setPen(QColor(theme.MUTED if self.picture.cursor else theme.TEXT))
        painter.drawText(place, self.picture.text, QTextOption(Qt.AlignmentFlag.AlignCenter))

    def _draw_outcome(self, painter: QPainter, outcome: Outcome, target: Point) -> None:
        word, colour = _OUTCOMES[outcome]
        word = word if self.picture.outcome_word is None else self.picture.outcome_word
        square = self._square(target, self._workspace.target_side)
        painter.fillRect(square, QColor(colour))
        painter.setFont(theme.font(square.width() / 3.2, bold=True))
        painter.setPen(QColor(theme.BLACK))
        painter.drawText(square, word, QTextOption(Qt.AlignmentFlag.AlignCenter))
