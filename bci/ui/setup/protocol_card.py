"""Choosing the phases and their lengths, and saving them under a name."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QListWidget

from bci.clock import STEP_RATE, minutes_seconds, steps
from bci.engine.protocol import plan_phases
from bci.planning.values import Values
from bci.settings import Settings
from bci.ui.setup.fields import FormCard, MinutesBox, titled
from bci.ui.task_names import task_title, working_tasks
from bci.ui.widgets import Choice, Label, button, filling, number_box

PUBLISHED = "/published"
"""No saved protocol can have this name."""
_LENGTHS = (
    "eyes.seconds",
    "calibration.seconds",
    "practice.seconds",
    "targets.seconds",
    "targets.rest_seconds",
)


class ProtocolCard(FormCard):
    def __init__(self, save: Callable[[], None], edit_phases: Callable[[], None]) -> None:
        super().__init__("Protocol")
        self.saved, self.task = Choice(), Choice()
        self.lengths = {key: MinutesBox() for key in _LENGTHS}
        for box in self.lengths.values():
            box.setSpecialValueText("None")
        self.lengths["eyes.seconds"].setToolTip("It learns an eye correction. Try 2 min.")
        self.runs = number_box(0, 1000, 0)
        self.phases = self.fields["protocol.phases"] = QListWidget()
        self.phases.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.phases.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.total = Label(role="muted")
        eyes, calibration, practice, run, rest = (
            self.field(*each) for each in self.lengths.items()
        )
        self.add(
            titled("Name", self.saved, button("Save…", save)),
            eyes,
            calibration,
            practice,
            self.field("targets.task", self.task),
            self.field("targets.runs", self.runs),
            run,
            rest,
            Label("Phases", "muted"),
            self.phases,
            filling(self.total, button("Edit phases…", edit_phases)),
        )
        for box in (*self.lengths.values(), self.runs):
            box.valueChanged.connect(self._changed_by_hand)
        self.task.currentIndexChanged.connect(self._changed_by_hand)

    def values(self) -> Values:
        return {
            "targets.task": self.task.currentData(),
            "targets.runs": round(self.runs.value()),
            **{key: box.seconds() for key, box in self.lengths.items()},
        }

    def show_settings(self, settings: Settings) -> None:
        scored = [name for name, task in working_tasks().items() if task.score_name]
        chosen = settings.targets.task
        self.task.offer({name: task_title(name) for name in [*scored, chosen]}, chosen)
        self.runs.setValue(settings.targets.runs)
        for key, box in self.lengths.items():
            box.set_seconds(attrgetter(key)(settings))
        for each in self.rows.values():  # a list of phases takes their place
            each.setVisible(not settings.protocol.phases)

    def show_saved(self, names: Sequence[str], chosen: str) -> None:
        titles = {"": "Not saved", PUBLISHED: "The published protocol"}
        self.saved.offer({**titles, **{name: name for name in names}}, chosen)

    def show_plan(self, settings: Settings, *, calibrates: bool) -> None:
        self.phases.clear()
        self.total.clear()
        plan = plan_phases(settings)
        first_fit = next((at for at, each in enumerate(plan) if each.is_fit), 0)
        timed = [each for each in plan[0 if calibrates else first_fit :] if each.steps]
        wanted_steps = steps(settings.calibration.seconds)
        for phase in timed:
            length = minutes_seconds(phase.setup.steps / STEP_RATE)
            turned = f", turned by {phase.setup.rotation:g}°" if phase.setup.rotation else ""
            is_cut = phase.is_calibration and phase.setup.steps < wanted_steps
            cut = " (the most that it takes)" if is_cut and not settings.protocol.phases else ""
            self.phases.addItem(f"{length}\t{task_title(phase.name)}{turned}{cut}")
        minutes = sum(phase.setup.steps for phase in timed) / STEP_RATE / 60
        self.total.setText(f"About {max(minutes, 1):.0f} min in all.")

    def _changed_by_hand(self) -> None:
        self.saved.setCurrentIndex(0)
        self.edited.emit()
