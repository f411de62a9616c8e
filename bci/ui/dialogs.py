"""Questions and file dialogs that leave the run going."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDialog, QFileDialog, QLineEdit, QMessageBox, QWidget

from bci.errors import BciError
from bci.planning.saved import Shelf
from bci.ui.field_names import in_screen_words
from bci.ui.widgets import STRETCH, Label, button, column, row

DECODER_FILES = "Decoders (*.npz)"


def ask(parent: QWidget, question: str, detail: str, yes: str, act: Callable[[], None]) -> None:
    """Returns at once, so that the run goes on meanwhile. Enter and Esc both answer no."""
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("bci")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{detail}")
    box.addButton(button(yes, act, "primary"), QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.open()


def tell(parent: QWidget, news: str, detail: str) -> None:
    sheet = Sheet(parent, news, "Close", lambda: None)
    sheet.cancel_button.hide()
    sheet.body.addWidget(Label(detail, "muted", wrap=True))
    sheet.setFixedWidth(640)
    sheet.open()


class Sheet(QDialog):
    """A dialog over a page. `use` takes its content, and may refuse it with a `BciError`."""

    def __init__(self, parent: QWidget, title: str, yes: str, use: Callable[[], None]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._use = use
        self.problem = Label(role="alert", wrap=True)
        self.problem.hide()
        self.body, self.footer = column(), row()
        self.yes_button = button(yes, self._try, "primary")
        self.yes_button.setDefault(True)
        self.cancel_button = button("Cancel", self.reject)
        buttons = row(self.footer, STRETCH, self.cancel_button, self.yes_button)
        layout = column(Label(title, "title"), self.body, self.problem, buttons, spacing=12)
        layout.setStretchFactor(self.body, 1)
        layout.setContentsMargins(20, 16, 20, 16)
        self.setLayout(layout)

    def _try(self) -> None:
        try:
            self._use()
        except BciError as error:
            self.problem.show_if_any(in_screen_words(str(error)))
        else:
            self.accept()


def ask_for_name(
    parent: QWidget, title: str, shelf: Shelf, suggestion: str, save: Callable[[str], None]
) -> None:
    """It says so where the name would replace what is saved."""
    name, note = QLineEdit(), Label(role="warning")
    sheet = Sheet(parent, title, "Save", lambda: save(name.text()))

    def describe(text: str) -> None:
        note.setText("This replaces the saved one of that name." if shelf.has(text) else "")

    name.setPlaceholderText("A name")
    name.setMinimumWidth(380)
    name.textChanged.connect(describe)
    name.setText(suggestion)
    sheet.body.addLayout(column(name, note))
    sheet.open()
    name.setFocus()


def choose_path(
    parent: QWidget, title: str, start: Path, pattern: str | None, act: Callable[[Path], None]
) -> None:
    """A file that matches `pattern`, or a folder where that is None."""
    dialog = QFileDialog(parent, title, str(start), pattern or "")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    modes = QFileDialog.FileMode
    dialog.setFileMode(modes.Directory if pattern is None else modes.ExistingFile)
    dialog.fileSelected.connect(lambda name: act(Path(name)))
    dialog.open()


def withdraw_questions(parent: QWidget) -> None:
    for dialog in parent.findChildren(QDialog):
        dialog.reject()
