"""Questions and file dialogs that leave the run going."""

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QDialog,
    QFileDialog,
    QMessageBox,
    QWidget,
)

from bci.ui.widgets import button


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
