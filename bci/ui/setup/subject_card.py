"""Choosing the subject's code, the decoder, its axes and what it starts from."""

from collections.abc import Mapping
from pathlib import Path

from PyQt5.QtWidgets import QLineEdit

from bci.decoding.methods import method_classes
from bci.errors import InputError
from bci.planning.next_visit import visits_with_decoder
from bci.planning.values import Values
from bci.recording.history import Subject, Visit
from bci.settings import Settings
from bci.ui.dialogs import DECODER_FILES
from bci.ui.field_names import DECODER_FILE
from bci.ui.setup.fields import FormCard, PathField
from bci.ui.widgets import STRETCH, Choice, Label

_AXES = {"xy": "Two: x and y", "x": "One: left and right (x)", "y": "One: up and down (y)"}
_STARTS = {
    "check": "A check of the last decoder",
    "fresh": "A fresh calibration",
    "last": "The last decoder, unchecked",
    "file": "A decoder from a file",
}
_THEN = {
    "check": " It is tried on the calibration’s start, which may spare the rest.",
    "last": " There is no calibration today.",
}


class SubjectCard(FormCard):
    def __init__(self) -> None:
        self._visit_number = Label(role="small")
        super().__init__("Subject and decoder", self._visit_number)
        self.known: Mapping[str, Subject] = {}
        self._methods = method_classes()
        self.subject = QLineEdit()
        self.subject.setPlaceholderText("Such as S01. Never a name.")
        self.subject.setMaxLength(64)
        self.preset, self.axes, self.start = Choice(), Choice(), Choice()
        self.decoder_file = PathField("Choose a decoder", DECODER_FILES)
        self._about = Label(role="muted", wrap=True)
        self.add(
            self.field("subject", self.subject),
            self.field("decoder.preset", self.preset),
            self.field("workspace.axes", self.axes),
            self.field("calibration.earlier", self.start),
            self.field(DECODER_FILE, self.decoder_file),
            self._about,
            STRETCH,
        )
        self.subject.textChanged.connect(lambda: self._offer_starts(self.start.currentData()))
        self.preset.currentIndexChanged.connect(lambda: self._offer_starts("check"))
        self.start.currentIndexChanged.connect(self._describe)
        self.axes.currentIndexChanged.connect(self.edited)

    @property
    def code(self) -> str:
        """As the subject's earlier visits spell it."""
        typed = self.subject.text().strip()
        alike = (code for code in self.known if code.casefold() == typed.casefold())
        return typed if typed in self.known else next(alike, typed)

    @property
    def calibrates(self) -> bool:
        return self.start.currentData() in ("check", "fresh")

    def decoder(self) -> Path | None:
        """The one that takes the calibration's place."""
        if self.start.currentData() == "last":
            return self._earlier()[0].decoder
        if self.start.currentData() != "file":
            return None
        if not self.decoder_file.text:
            raise InputError("Choose a file under --decoder, or start with a calibration.")
        return Path(self.decoder_file.text)

    def values(self) -> Values:
        earlier = self._earlier() if self.start.currentData() == "check" else []
        return {
            **({"subject": self.code} if self.code else {}),
            "decoder.preset": self.preset.currentData(),
            "workspace.axes": self.axes.currentData(),
            "calibration.earlier": [str(visit.folder) for visit in earlier],
        }

    def show_settings(self, settings: Settings) -> None:
        titles = {
            name: f"{name}: {_in_mid_sentence(method.title)}" if method.title else name
            for name, method in self._methods.items()
        }
        chosen = settings.decoder.preset
        self.preset.offer(
            {**titles, chosen: titles.get(chosen, f"{chosen}: does not load")}, chosen
        )
        self.axes.offer(_AXES, settings.workspace.axes)
        self.subject.setText(settings.subject if "subject" in settings.model_fields_set else "")
        self._offer_starts(self.start.currentData())

    def start_as_usual(self) -> None:
        """With a check where there is an earlier decoder, and else with a calibration."""
        self.decoder_file.edit.clear()
        self._offer_starts("check")

    def _earlier(self) -> list[Visit]:
        subject = self.known.get(self.code)
        return visits_with_decoder(subject, self.preset.currentData()) if subject else []

    def _offer_starts(self, wanted: str | None) -> None:
        possible = list(_STARTS) if self._earlier() else ["fresh", "file"]
        self.start.offer({each: _STARTS[each] for each in possible}, wanted or "")
        self._describe()

    def _describe(self) -> None:
        subject, start = self.known.get(self.code), self.start.currentData()
        number = f"Visit {len(subject.visits) + 1} of {subject.code}" if subject else "First visit"
        self._visit_number.setText(number if self.code else "")
        self.rows[DECODER_FILE].setVisible(start == "file")
        method = self._methods.get(self.preset.currentData())
        about = [method.description()] if method and start != "file" else []
        if start in ("check", "last"):
            date = self._earlier()[0].date
            about.append(f"The last decoder is of {date.day} {date:%B %Y}.{_THEN[start]}")
        self._about.setText("\n\n".join(about))
        self.edited.emit()


def _in_mid_sentence(title: str) -> str:
    """An abbreviation keeps its capitals."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title
