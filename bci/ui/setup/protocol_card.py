"""Choosing the subject's code, the decoder and the phases' lengths."""

from operator import attrgetter

from PyQt5.QtWidgets import QCheckBox, QLineEdit

from bci.settings import Settings
from bci.ui.setup.choices import Values
from bci.ui.setup.fields import PathField, form
from bci.ui.widgets import STRETCH, Card, Choice, Label, number_box
from bci.ui.wording import DECODER_FILES

_PRESETS = {"paper": "paper: the published decoder", "fast": "fast: answers sooner"}
_USUAL_EYE_SECONDS = 90.0
_DAY_MINUTES = 1440


class ProtocolCard(Card):
    def __init__(self) -> None:
        super().__init__("2  Subject and protocol")
        self.subject = QLineEdit()
        self.subject.setPlaceholderText("Such as S01. Never a name.")
        self.subject.setMaxLength(64)
        self.preset = Choice()
        for name, title in _PRESETS.items():
            self.preset.addItem(title, name)
        self.decoder = PathField("Choose a decoder", DECODER_FILES, "None: calibrate")
        self.eyes = QCheckBox("Learn an eye correction first")
        self._eye_seconds = _USUAL_EYE_SECONDS
        self.calibration, self.practice, self.run, self.rest = (
            number_box(0, _DAY_MINUTES, 1, "min") for _ in range(4)
        )
        self._lengths = {
            "calibration.seconds": self.calibration,
            "practice.seconds": self.practice,
            "targets.seconds": self.run,
            "targets.rest_seconds": self.rest,
        }
        self._exact: dict[str, float] = {}
        self.runs = number_box(0, 1000, 0)
        self._total = Label(role="muted", wrap=True)
        self.add(
            form(
                ("Subject code", self.subject),
                ("Decoder", self.preset),
                ("Earlier decoder", self.decoder),
                ("Eye block", self.eyes),
                ("Calibration", self.calibration),
                ("Practice", self.practice),
                ("Target runs", self.runs),
                ("Each run", self.run),
                ("Rest between", self.rest),
            ),
            STRETCH,
            self._total,
        )
        for box in (*self._lengths.values(), self.runs):
            box.valueChanged.connect(self._add_up)
        self.eyes.toggled.connect(self._add_up)
        self.decoder.edit.textChanged.connect(self._add_up)

    def values(self) -> Values:
        return {
            "subject": self.subject.text().strip(),
            "decoder.preset": self.preset.currentData(),
            "eyes.seconds": self._eye_seconds if self.eyes.isChecked() else 0.0,
            "targets.runs": round(self.runs.value()),
            **{key: self._seconds(key) for key in self._lengths},
        }

    def show_settings(self, settings: Settings) -> None:
        if "subject" in settings.model_fields_set:
            self.subject.setText(settings.subject)
        self.preset.setCurrentIndex(self.preset.findData(settings.decoder.preset))
        self._eye_seconds = settings.eyes.seconds or _USUAL_EYE_SECONDS
        self.eyes.setChecked(settings.eyes.seconds > 0)
        self.runs.setValue(settings.targets.runs)
        self._exact = {key: attrgetter(key)(settings) for key in self._lengths}
        for key, box in self._lengths.items():
            box.setValue(self._exact[key] / 60)
        self._add_up()

    def _seconds(self, key: str) -> float:
        """A settings file's length stays as it is, though the field shows it rounded."""
        minutes, exact = self._lengths[key].value(), self._exact.get(key, 0.0)
        return exact if abs(exact / 60 - minutes) <= 0.0501 else round(60 * minutes, 1)

    def _add_up(self) -> None:
        runs = self.runs.value()
        minutes = self.practice.value() + runs * self.run.value()
        minutes += max(runs - 1, 0) * self.rest.value()
        if self.calibration.value() and not self.decoder.text:
            minutes += self.calibration.value() + self.eyes.isChecked() * self._eye_seconds / 60
        self._total.setText(f"About {minutes:.0f} min in all. A length of 0 skips its phase.")
