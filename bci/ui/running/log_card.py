"""What the run has said, and the operator's timed notes."""

from collections.abc import Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QColor, QTextBlockFormat, QTextCharFormat, QTextCursor
from PyQt5.QtWidgets import QLineEdit, QTextEdit

from bci.clock import minutes_seconds
from bci.engine.commands import Command, Note
from bci.live.snapshot import Snapshot
from bci.ui import theme
from bci.ui.field_names import in_screen_words
from bci.ui.widgets import Card

_TIME_PIXELS = 46


class LogCard(Card):
    def __init__(self, send: Callable[[Command], None]) -> None:
        super().__init__("Log")
        self._send = send
        self._shown = 0
        self._seconds = 0.0
        self.lines = QTextEdit()
        self.lines.setReadOnly(True)
        self.lines.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.lines.setTabStopDistance(_TIME_PIXELS)
        self._hanging = QTextBlockFormat()
        self._hanging.setLeftMargin(_TIME_PIXELS)
        self._hanging.setTextIndent(-_TIME_PIXELS)
        self._hanging.setBottomMargin(2)
        self.note = QLineEdit()
        self.note.setPlaceholderText("Add a timed note, and press Enter. Never a name.")
        self.note.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.note.returnPressed.connect(self._add_note)
        self.add(self.lines, self.note)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._seconds = snapshot.seconds
        for message in snapshot.messages[self._shown :]:
            text = in_screen_words(message.text)
            if message.level == "warning":
                self._add(message.seconds, f"Warning: {text}", theme.ORANGE)
            else:
                self._add(message.seconds, text, theme.MUTED)
        self._shown = len(snapshot.messages)

    def _add_note(self) -> None:
        if text := self.note.text().strip():
            self._send(Note(text=text))
            self._add(self._seconds, f"Note: {text}", theme.TEXT)
        self.note.clear()
        self.note.clearFocus()

    def _add(self, seconds: float, text: str, colour: str) -> None:
        end = QTextCursor(self.lines.document())
        end.movePosition(QTextCursor.MoveOperation.End)
        if not end.atStart():
            end.insertBlock()
        end.setBlockFormat(self._hanging)
        for part, hue in ((f"{minutes_seconds(seconds)}\t", theme.MUTED), (text, colour)):
            look = QTextCharFormat()
            look.setForeground(QColor(hue))
            end.insertText(part, look)
        self.lines.setTextCursor(end)
