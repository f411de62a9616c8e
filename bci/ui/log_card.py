"""What the run has said, and the operator's timed notes."""

from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import QAbstractItemView, QLineEdit, QTreeWidget, QTreeWidgetItem

from bci.session.commands import Command, Note
from bci.session.snapshot import Snapshot
from bci.ui import theme
from bci.ui.widgets import Card
from bci.ui.wording import clock

_KEPT_LINES = 100


class LogCard(Card):
    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__("Log")
        self._send = send
        self._shown = 0
        self._seconds = 0.0
        self.lines = QTreeWidget()
        self.lines.setProperty("role", "log")
        self.lines.setWordWrap(True)
        self.lines.setColumnCount(2)
        self.lines.setColumnWidth(0, 46)
        self.lines.setHeaderHidden(True)
        self.lines.setRootIsDecorated(False)
        self.lines.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.lines.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.lines.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.lines.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.note = QLineEdit()
        self.note.setPlaceholderText("Add a timed note, and press Enter. Never a name.")
        self.note.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.note.returnPressed.connect(self._add_note)
        self.add(self.lines, self.note)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._seconds = snapshot.seconds
        for message in snapshot.messages[self._shown :]:
            if message.level == "warning":
                self._add(message.seconds, f"Warning: {message.text}", theme.ORANGE)
            else:
                self._add(message.seconds, message.text, theme.MUTED)
        self._shown = len(snapshot.messages)

    def _add_note(self) -> None:
        if text := self.note.text().strip():
            self._send(Note(text=text))
            self._add(self._seconds, f"Note: {text}", theme.TEXT)
        self.note.clear()
        self.note.clearFocus()

    def _add(self, seconds: float, text: str, colour: str) -> None:
        item = QTreeWidgetItem(self.lines, [clock(seconds), text])
        item.setTextAlignment(0, Qt.AlignmentFlag.AlignTop)
        item.setForeground(0, QColor(theme.MUTED))
        item.setForeground(1, QColor(colour))
        if self.lines.topLevelItemCount() > _KEPT_LINES:
            self.lines.takeTopLevelItem(0)
        self.lines.scrollToBottom()
