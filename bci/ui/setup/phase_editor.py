"""Putting a protocol together from the phases."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PyQt5.QtWidgets import QScrollArea, QWidget

from bci.errors import InputError
from bci.settings.protocol import PhaseSettings
from bci.tasks.task import STEERING
from bci.ui.dialogs import Sheet
from bci.ui.setup.fields import MinutesBox
from bci.ui.task_names import task_title, working_tasks
from bci.ui.widgets import STRETCH, Choice, Label, button, column, holding, number_box, row

_TASK_PIXELS, _BOX_PIXELS = 260, 96
_NEW_PHASE_SECONDS = 120


class PhaseRow(QWidget):
    def __init__(self, phase: PhaseSettings, editor: "PhaseEditor") -> None:
        super().__init__()
        self._options = {phase.task: phase.options}
        self.task, self.length = Choice(), MinutesBox(phase.seconds)
        self.task.offer(
            {name: task_title(name) for name in [*working_tasks(), phase.task]}, phase.task
        )
        self.rotation = number_box(-360, 360, 1, "°")
        self.rotation.setValue(phase.rotation)
        self.rotation.setToolTip("Of the cursor, anticlockwise.")
        for box in (self.length, self.rotation):
            box.setFixedWidth(_BOX_PIXELS)
        layout = row(
            self.task,
            self.length,
            self.rotation,
            button("↑", partial(editor.shift, self, -1), tip="Earlier"),
            button("↓", partial(editor.shift, self, 1), tip="Later"),
            button("Remove", partial(editor.remove, self)),
        )
        layout.addStretch()
        self.task.setFixedWidth(_TASK_PIXELS)
        layout.setContentsMargins(0, 0, 8, 0)
        self.setLayout(layout)
        self.task.currentIndexChanged.connect(self._allow_rotation)
        self._allow_rotation()

    def phase(self) -> dict[str, Any]:
        task = self.task.currentData()
        return {
            "task": task,
            "seconds": self.length.seconds(),
            "rotation": self.rotation.value() if self.rotation.isEnabled() else 0,
            "options": self._options.get(task, {}),
        }

    def _allow_rotation(self) -> None:
        task = working_tasks().get(self.task.currentData())
        self.rotation.setEnabled(task is None or task.activity in STEERING)


class PhaseEditor(Sheet):
    """`use` gets the phases as `protocol.phases` takes them."""

    def __init__(
        self,
        parent: QWidget,
        phases: Sequence[PhaseSettings],
        use: Callable[[list[dict[str, Any]]], None],
    ) -> None:
        super().__init__(parent, "Phases", "Use these phases", lambda: use(self._phases()))
        self.rows: list[PhaseRow] = []
        self._list = column(spacing=6)
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setWidget(holding(column(self._list, STRETCH)))
        advice = "A signal check comes first, and a fit follows each calibration."
        titles = [Label(title, "heading") for title in ("PHASE", "LENGTH", "ROTATION")]
        for title, width in zip(titles, (_TASK_PIXELS, _BOX_PIXELS, _BOX_PIXELS), strict=True):
            title.setFixedWidth(width)
        self.body.addLayout(column(Label(advice, "muted", wrap=True), row(*titles, STRETCH), area))
        self.footer.addWidget(button("Add a phase", self._add_another))
        for phase in phases:
            if phase.seconds:
                self._add(phase)
        self.resize(700, 500)

    def shift(self, phase: PhaseRow, by: int) -> None:
        place = max(self.rows.index(phase) + by, 0)
        self.rows.remove(phase)
        self.rows.insert(place, phase)
        self._list.removeWidget(phase)
        self._list.insertWidget(self.rows.index(phase), phase)

    def remove(self, phase: PhaseRow) -> None:
        self.rows.remove(phase)
        self._list.removeWidget(phase)
        phase.deleteLater()

    def _add_another(self) -> None:
        like = self.rows[-1].phase() if self.rows else {"task": "practice"}
        self._add(PhaseSettings.model_validate({"seconds": _NEW_PHASE_SECONDS, **like}))

    def _add(self, phase: PhaseSettings) -> None:
        self.rows.append(PhaseRow(phase, self))
        self._list.addWidget(self.rows[-1])

    def _phases(self) -> list[dict[str, Any]]:
        if not any(each.length.seconds() for each in self.rows):
            raise InputError("A protocol needs a phase that has a length. Add one.")
        return [each.phase() for each in self.rows]
