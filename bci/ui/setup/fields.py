"""The parts of the set-up page's forms."""

from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from bci.planning.values import Values
from bci.settings import Settings
from bci.ui.dialogs import choose_path
from bci.ui.field_names import field_title
from bci.ui.widgets import Card, Label, Part, as_number_box, button, holding, row, set_role

_LABEL_PIXELS = 108
_DAY_MINUTES = 1440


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


class FormCard(Card):
    """A card whose rows are found by the key of their setting, which also gives their title."""

    edited = pyqtSignal()

    def __init__(self, heading: str, *beside: Part) -> None:
        super().__init__(heading, *beside)
        self.fields: dict[str, QWidget] = {}
        self.rows: dict[str, QWidget] = {}

    def field(self, key: str, widget: QWidget, *beside: QWidget) -> QWidget:
        """Gives the row, for the card to place."""
        self.fields[key] = widget.edit if isinstance(widget, PathField) else widget
        self.rows[key] = titled(field_title(key), widget, *beside)
        return self.rows[key]

    def values(self) -> Values:
        raise NotImplementedError

    def show_settings(self, settings: Settings) -> None:
        raise NotImplementedError


def titled(title: str, widget: QWidget, *beside: QWidget) -> QWidget:
    label = Label(title, "muted")
    label.setFixedWidth(_LABEL_PIXELS)
    layout = row(label, widget, *beside)
    layout.setStretch(1, 1)
    return holding(layout)


def mark_wrong(field: QWidget, is_wrong: bool) -> None:
    if is_wrong or field.property("role") == "wrong":
        set_role(field, "wrong" if is_wrong else "")


class MinutesBox(QDoubleSpinBox):
    """A length that came from a file stays as it is, though the field shows it rounded."""

    def __init__(self, seconds: float = 0) -> None:
        super().__init__()
        as_number_box(self, 0, _DAY_MINUTES, 2, "min")
        self.set_seconds(seconds)

    def set_seconds(self, seconds: float) -> None:
        self._exact = seconds
        self.setValue(seconds / 60)

    def seconds(self) -> float:
        is_unchanged = abs(self._exact / 60 - self.value()) <= 0.00501
        return self._exact if is_unchanged else round(60 * self.value(), 1)

    def textFromValue(self, v: float) -> str:
        return self.locale().toString(v, "g", 6).replace(self.locale().groupSeparator(), "")
