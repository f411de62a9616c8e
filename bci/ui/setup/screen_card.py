"""Choosing the subject's monitor, and measuring it."""

from collections.abc import Callable

from PyQt5.QtGui import QGuiApplication
from PyQt5.QtWidgets import QCheckBox

from bci.planning.values import Values
from bci.settings import Settings
from bci.settings.screen import TRUE_ENOUGH
from bci.ui import monitors
from bci.ui.desktop import start_qt
from bci.ui.setup.fields import FormCard
from bci.ui.setup.ruler import WIDEST_CM, RulerDialog
from bci.ui.widgets import STRETCH, Choice, Label, button, number_box


class ScreenCard(FormCard):
    def __init__(self, edit_texts: Callable[[], None]) -> None:
        super().__init__("Subject’s screen")
        self._workspace_cm = 0.0
        self.monitor = Choice()
        self.true_width = number_box(0, WIDEST_CM, 1, "cm")
        self.true_width.setSpecialValueText("As reported")
        self.ruler_button = button("Ruler…", self._measure)
        self.delay = number_box(0, 500, 1, "ms")
        self.delay.setToolTip("From a paint to its light, as measured with a photodiode.")
        self.photodiode = QCheckBox("Show a patch in the corner")
        self.fit = Label(wrap=True)
        self._texts = Label()
        self.add(
            self.field("screen.monitor", self.monitor),
            self.field("screen.width_cm", self.true_width, self.ruler_button),
            self.fit,
            self.field("screen.display_delay", self.delay),
            self.field("screen.photodiode", self.photodiode),
            self.field("texts", self._texts, button("Reword…", edit_texts)),
            STRETCH,
        )
        self.monitor.currentIndexChanged.connect(self._describe)
        self.true_width.valueChanged.connect(self._describe)
        start_qt().screenAdded.connect(self._monitors_changed)
        start_qt().screenRemoved.connect(self._monitors_changed)

    def values(self) -> Values:
        return {
            "screen.monitor": self.monitor.currentIndex(),
            "screen.width_cm": self.true_width.value(),
            "screen.display_delay": self.delay.value() / 1000,
            "screen.photodiode": self.photodiode.isChecked(),
        }

    def show_settings(self, settings: Settings) -> None:
        self._workspace_cm = settings.workspace.size
        self._list_monitors(settings.screen.monitor)
        self.true_width.setValue(settings.screen.width_cm)
        self.delay.setValue(1000 * settings.screen.display_delay)
        self.photodiode.setChecked(settings.screen.photodiode)
        self._texts.setText(f"{len(settings.texts)} reworded" if settings.texts else "In English")
        self._describe()

    def _monitors_changed(self) -> None:
        self._list_monitors(self.monitor.currentIndex())

    def _list_monitors(self, wanted: int) -> None:
        screens = QGuiApplication.screens()
        self.monitor.clear()
        self.monitor.addItem("The last one" if len(screens) > 1 else "Shared with this console")
        for number, each in enumerate(screens, 1):
            self.monitor.addItem(f"{number}: {each.size().width()} × {each.size().height()}")
        self.monitor.setCurrentIndex(wanted if wanted <= len(screens) else 0)

    def _describe(self) -> None:
        screen = monitors.subject_screen(max(self.monitor.currentIndex(), 0))
        width = monitors.width_cm(screen, self.true_width.value())
        height = width * screen.size().height() / screen.size().width()
        size, share = f"{width:.1f} × {height:.1f} cm", min(width, height) / self._workspace_cm
        workspace = f"the {self._workspace_cm:g} cm workspace"
        if share < TRUE_ENOUGH:
            self.fit.say(f"{size}: {workspace} shrinks to {share:.0%}.", "warning")
        else:
            self.fit.say(f"{size}: {workspace} is true to size.", "muted")

    def _measure(self) -> None:
        screen = monitors.subject_screen(self.monitor.currentIndex())
        dialog = RulerDialog(self, screen, monitors.width_cm(screen, self.true_width.value()))
        dialog.accepted.connect(lambda: self.true_width.setValue(dialog.true_width.value()))
        dialog.open()
