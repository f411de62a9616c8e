"""The parts of the set-up page's forms."""

from pathlib import Path

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QFormLayout, QLayout, QLineEdit, QWidget

from bci.ui.dialogs import choose_path
from bci.ui.widgets import Label, button, row

_LABEL_PIXELS = 104


class PathField(QWidget):
    """For a file that matches `pattern`, or for a folder where that is None."""

    chosen = pyqtSignal()

    def __init__(self, title: str, pattern: str | None, placeholder: str = "") -> None:
        super().__init__()
        self.edit = QLineEdit()
        self.edit.setPlaceholderText(placeholder)
        self.edit.editingFinished.connect(self._typed)
        browse = button(
            "Browse…", lambda: choose_path(self, title, Path(self.text), pattern, self._set)
        )
        layout = row(self.edit, browse)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    @property
    def text(self) -> str:
        # Windows's "Copy as path" adds the quotes.
        return self.edit.text().strip().strip('"')

    def _set(self, path: Path) -> None:
        self.edit.setText(str(path))
        self.chosen.emit()

    def _typed(self) -> None:
        if self.edit.isModified():
            self.edit.setModified(False)
            self.chosen.emit()


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setSpacing(8)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for title, field in rows:
        label = Label(title, "muted")
        label.setFixedWidth(_LABEL_PIXELS)
        label.setMinimumHeight(28)
        label.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        layout.addRow(label, field)
    return layout
