"""The small parts that the pages are built from. None of them reads its text as HTML."""

import html
from collections.abc import Callable, Iterable, Mapping

from PyQt5.QtCore import QPointF, QSignalBlocker, Qt
from PyQt5.QtGui import QColor, QKeySequence, QPainter, QPaintEvent, QPen
from PyQt5.QtWidgets import (
    QAction,
    QApplication,
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QStyledItemDelegate,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from bci.ui.theme import MUTED
from bci.ui.wording import BADGES

GAP = 10
STRETCH = None
"""Among the parts of a row or a column, the space that is left over."""
Part = QWidget | QLayout | None


def set_role(widget: QWidget, role: str) -> None:
    """It picks the widget's look in the style sheet."""
    if role != (widget.property("role") or "") and (style := widget.style()):
        widget.setProperty("role", role)
        style.unpolish(widget)
        style.polish(widget)


class Label(QLabel):
    """`role` picks its look in the style sheet."""

    def __init__(self, text: str = "", role: str = "", *, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setWordWrap(wrap)
        self.setText(text)
        if wrap:  # or one long word, such as a path, would widen the window
            self.setMinimumWidth(1)

    def say(self, text: str, role: str) -> None:
        self.setText(text)
        set_role(self, role)

    def show_if_any(self, text: str | None) -> None:
        self.setText(text or "")
        self.setVisible(bool(text))


class Line(Label):
    """One line that takes the room there is, and never asks for more."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text, role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)


class Choice(QComboBox):
    """A style sheet can give a combo box its arrow only from a picture file."""

    def __init__(self, titles: Iterable[str] = (), role: str = "") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setItemDelegate(QStyledItemDelegate(self))  # the default one ignores the style sheet
        self.addItems(titles)
        if not self.count():  # or one long title would widen the page
            self.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )

    def offer(self, titles: Mapping[str, str], chosen: str = "") -> None:
        """Titles by their values. It is the first that is chosen, where `chosen` is not there."""
        with QSignalBlocker(self):
            self.clear()
            for value, title in titles.items():
                self.addItem(title, value)
            self.setCurrentIndex(max(self.findData(chosen), 0))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        x, y = self.width() - 13, self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(MUTED), 1.5))
            painter.drawPolyline(QPointF(x - 4, y - 2), QPointF(x, y + 2), QPointF(x + 4, y - 2))


class Rows(QTreeWidget):
    """A table of which one row is chosen. `columns` are titles with widths in pixels."""

    def __init__(self, columns: Mapping[str, int]) -> None:
        super().__init__()
        self.setHeaderLabels(columns)
        self.setRootIsDecorated(False)
        self.setProperty("role", "rows")
        for place, width in enumerate(columns.values()):
            self.setColumnWidth(place, width)

    def add(self, *cells: str) -> QTreeWidgetItem:
        return QTreeWidgetItem(self, cells)

    def current(self) -> int:
        """-1 where none is chosen."""
        return self.indexOfTopLevelItem(self.currentItem())

    def choose(self, index: int) -> None:
        self.setCurrentItem(self.topLevelItem(index))


class Card(QFrame):
    """`beside` goes at the right of the heading."""

    def __init__(self, heading: str, *beside: Part) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(14, 10, 14, 12)
        self.body.setSpacing(8)
        title = Label(heading.upper(), "heading")
        title.setFixedHeight(22)
        self.body.addLayout(row(title, STRETCH, *beside))

    def add(self, *parts: Part) -> None:
        _fill(self.body, parts)


def row(*parts: Part) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setSpacing(8)
    _fill(layout, parts)
    return layout


def column(*parts: Part, spacing: int = GAP) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setSpacing(spacing)
    _fill(layout, parts)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    widget.setLayout(layout)
    return widget


def page_layout(*parts: Part, grows: QLayout) -> QVBoxLayout:
    """A page's parts from top to bottom. `grows` takes the height that is left."""
    layout = column(*parts)
    layout.setStretchFactor(grows, 1)
    layout.setContentsMargins(14, 10, 14, 12)
    return layout


def side_by_side(*shares: tuple[QWidget, int]) -> QHBoxLayout:
    """Each with its share of the width, whatever it holds."""
    layout = QHBoxLayout()
    layout.setSpacing(GAP)
    for widget, share in shares:
        widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout.addWidget(widget, share)
    return layout


def filling(first: QWidget, *others: Part) -> QWidget:
    """A row whose first part takes the room that the others leave."""
    layout = row(first, *others)
    layout.setStretch(0, 1)
    return holding(layout)


def _fill(layout: QBoxLayout, parts: tuple[Part, ...]) -> None:
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part, stretch=isinstance(part, Line))


def button(text: str, act: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    def press() -> None:
        # A click leaves the focus where it was, so a number being typed there would not count.
        if (editing := QApplication.focusWidget()) and editing is not made:
            editing.clearFocus()
        act()

    made = QPushButton(text)
    made.setProperty("role", role)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setToolTip(tip)
    made.clicked.connect(press)
    return made


def number_box(least: float, most: float, decimals: int, unit: str = "") -> QDoubleSpinBox:
    return as_number_box(QDoubleSpinBox(), least, most, decimals, unit)


def as_number_box(
    box: QDoubleSpinBox, least: float, most: float, decimals: int, unit: str
) -> QDoubleSpinBox:
    box.setDecimals(decimals)
    box.setRange(least, most)
    box.setSuffix(f" {unit}" if unit else "")
    box.setKeyboardTracking(False)
    box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
    return box


def origin_badge(origin: str) -> list[Label]:
    """Nothing for EEG that comes live from a person."""
    return [Label(BADGES[origin], "badge")] if origin in BADGES else []


def plain_tip(text: str) -> str:
    """Qt has no plain-text tool tips."""
    return f"<qt>{html.escape(text)}</qt>"


def add_key(window: QWidget, key: str, act: Callable[[], None]) -> None:
    action = QAction(window)
    action.setShortcut(QKeySequence(key))
    action.setAutoRepeat(False)
    action.triggered.connect(lambda: act())
    window.addAction(action)
