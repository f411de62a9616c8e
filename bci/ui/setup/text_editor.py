"""Rewording or translating what the subject reads."""

from collections.abc import Callable

from PyQt5.QtWidgets import QLineEdit, QScrollArea, QWidget

from bci.live.subject_texts import default_texts
from bci.settings import Settings
from bci.ui.dialogs import Sheet
from bci.ui.task_names import working_tasks
from bci.ui.widgets import STRETCH, Label, column, holding, row

_ENGLISH_PIXELS = 380


class TextEditor(Sheet):
    """`use` gets the texts as the setting `texts` takes them."""

    def __init__(
        self, parent: QWidget, settings: Settings, use: Callable[[dict[str, str]], None]
    ) -> None:
        super().__init__(parent, "Instructions", "Use these texts", lambda: use(self._texts()))
        self.fields: dict[str, QLineEdit] = {}
        rows = column(spacing=8)
        # This protocol's come first. The others are there for the subject's later visits.
        others = {name: task.instruction for name, task in working_tasks().items()}
        texts = default_texts(settings)
        for name in dict.fromkeys([*texts, *others, *settings.texts]):
            english = texts.get(name) or others.get(name) or name
            field = self.fields[name] = QLineEdit(settings.texts.get(name, ""))
            field.setPlaceholderText("As on the left")
            label = Label(english, wrap=True)
            label.setFixedWidth(_ENGLISH_PIXELS)
            rows.addLayout(row(label, field))
        rows.setContentsMargins(0, 0, 8, 0)
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setWidget(holding(column(rows, STRETCH)))
        advice = "Type your own words or a translation. A word in {braces} is filled in by bci."
        self.body.addLayout(column(Label(advice, "muted"), area))
        self.resize(940, 620)

    def _texts(self) -> dict[str, str]:
        return {name: text for name, each in self.fields.items() if (text := each.text().strip())}
