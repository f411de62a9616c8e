"""The page before a visit: everything that it needs, with no settings file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from bci.engine.protocol import protocol_of
from bci.errors import BciError, InputError
from bci.live.opening import start_session
from bci.planning.montage import montage_summary
from bci.planning.next_visit import BetterVisit, after_last_visit, better_visit, for_new_subject
from bci.planning.saved import PROTOCOL_KEYS, Shelf, saved_protocols
from bci.planning.values import Values, changed, only, settings_from, values_in, values_of, without
from bci.plugins import plugin_failures
from bci.recording.folder import new_folder_name
from bci.recording.history import Subject
from bci.settings.overrides import as_overrides
from bci.ui.decoder_words import decoder_advice
from bci.ui.dialogs import ask_for_name, choose_path
from bci.ui.field_names import DATA_FOLDER, DECODER_FILE, MORE_SETTINGS, PUBLISH, keys_named_in
from bci.ui.memory import Memory, Remembered
from bci.ui.setup.fields import FormCard, PathField, mark_wrong
from bci.ui.setup.more_settings import MoreSettings
from bci.ui.setup.phase_editor import PhaseEditor
from bci.ui.setup.protocol_card import PUBLISHED, ProtocolCard
from bci.ui.setup.screen_card import ScreenCard
from bci.ui.setup.source_card import SourceCard
from bci.ui.setup.subject_card import SubjectCard
from bci.ui.setup.text_editor import TextEditor
from bci.ui.widgets import (
    STRETCH,
    Label,
    button,
    column,
    filling,
    holding,
    page_layout,
    row,
    side_by_side,
)
from bci.ui.wording import failure_text


class SetupPage(QWidget):
    run_asked = pyqtSignal(object)
    """With a function that opens the session."""
    cap_asked = pyqtSignal()
    back_asked = pyqtSignal()

    def __init__(self, memory: Memory) -> None:
        super().__init__()
        self.memory = memory
        self._values: Values = {}
        """What the fields were last filled from, and the settings that have no field here."""
        self._is_filling = False
        self.source, self.subject = SourceCard(), SubjectCard()
        self.protocol = ProtocolCard(self._save_protocol, self._edit_phases)
        self.display, self._files = ScreenCard(self._edit_texts), FormCard("Files")
        self._cards = (self.subject, self.protocol, self.display, self.source)
        self.folder = PathField("Choose where recordings go", None)
        self.publish = QCheckBox("Offer cursor and markers over LSL")
        self._title, self._origin = Label(role="title"), Label(role="muted")
        self.problem = Label(role="alert", wrap=True)
        self.broken_plugins = Label(role="notice", wrap=True)
        self._better: BetterVisit | None = None
        self._verdict = Label(role="notice", wrap=True)
        self._offer_button = button("", self._take_offer)
        self._offer = filling(self._verdict, self._offer_button)
        self._build()
        self.broken_plugins.show_if_any("\n".join(plugin_failures()))
        for card in self._cards:
            card.edited.connect(self._describe)
        # Before the others, so that a refusal of this very change stays.
        for edit in self.findChildren(QLineEdit):
            edit.textEdited.connect(lambda: self._show_problem(""))
        for choice in self.findChildren(QComboBox):
            choice.activated.connect(lambda: self._show_problem(""))
        self.protocol.saved.activated.connect(self._take_protocol)
        self.folder.chosen.connect(self._take_folder)
        self.prepare(None, {})

    def prepare(self, subject: Subject | None, known: Mapping[str, Subject]) -> None:
        """For the next visit of `subject`, or for the first of somebody new."""
        self.subject.known = known
        self.folder.edit.setText(str(self.memory.data_folder))
        self.publish.setChecked(self.memory.kept.publish)
        self._title.setText(f"Next visit of {subject.code}" if subject else "New subject")
        source = "their last visit" if subject else "the last set-up"
        self._origin.setText(f"The fields start from {source}. Change what differs today.")
        problem = "" if subject else self.memory.problem
        try:
            self._fill(
                after_last_visit(subject) if subject else for_new_subject(self.memory.last_setup())
            )
        except BciError as error:
            problem = failure_text(error)
            usual = values_of(settings_from({"source.spec": "lsl:"}))
            self._fill({**usual, **({"subject": subject.code} if subject else {})})
        self._show_problem(problem and f"The last set-up could not be restored. {problem}")
        self.subject.start_as_usual()
        self.subject.subject.setFocus()
        last = subject.visits[-1] if subject and not problem else None
        self._better = better_visit(
            settings_from(self.values()), last.recommendation if last else None
        )
        self._offer.setVisible(self._better is not None)
        if last and self._better:
            self._verdict.setText(f"{decoder_advice(last.recommendation)} {self._better.detail}")
            self._offer_button.setText(self._better.title)

    def values(self) -> dict[str, Any]:
        shown = {key: value for card in self._cards for key, value in card.values().items()}
        return changed(without(self._values, "subject"), shown)

    def use(self, changes: Values) -> None:
        self._fill(changed(self.values(), changes))

    def start(self) -> None:
        with self._showing_problems():
            self._check_code()
            settings, decoder = settings_from(self.values()), self.subject.decoder()
            self._remember()
            folder = new_folder_name(settings.subject, self.memory.data_folder)
            publish = self.publish.isChecked()
            self.run_asked.emit(
                partial(start_session, settings, folder, decoder=decoder, publish=publish)
            )

    def refuse(self, error: BaseException) -> None:
        """Says what is wrong, and goes to the field that can mend it."""
        self._show_problem(failure_text(error))
        fields = self._fields()
        for key in [*keys_named_in(str(error)), self._field_quoted_in(str(error))]:
            if key in fields and fields[key].isVisibleTo(self):
                mark_wrong(fields[key], True)
                fields[key].setFocus()
                return
            if key and key not in fields and (more := self._more_settings(key)):
                more.problem.show_if_any(failure_text(error))
                return

    def _build(self) -> None:
        self._files.add(
            self._files.field(DATA_FOLDER, self.folder), self._files.field(PUBLISH, self.publish)
        )
        left, middle = column(self.subject, self.display), column(self.source, self._files)
        middle.setStretch(0, 1)
        cards = side_by_side((holding(left), 1), (holding(middle), 1), (self.protocol, 1))
        buttons = row(
            button("Back", self.back_asked.emit),
            button(f"{MORE_SETTINGS}…", self._more_settings),
            button("Load a settings file…", self._choose_settings_file),
            STRETCH,
            button("Start the visit", self.start, tip="Recording begins with a signal check."),
            button("Check the cap", self._check_cap, "primary", "Nothing is recorded there."),
        )
        heading = column(self._title, self._origin, spacing=2)
        parts = (heading, self.problem, self.broken_plugins, self._offer, cards, buttons)
        self.setLayout(page_layout(*parts, grows=cards))

    def _fill(self, values: Values) -> None:
        settings = settings_from(values)
        self._values, self._is_filling = values, True
        try:
            for card in self._cards:
                card.show_settings(settings)
        finally:
            self._is_filling = False
        self.source.cap.setText(montage_summary(settings))
        self._list_protocols()
        self._describe()

    def _describe(self) -> None:
        if not self._is_filling:
            with suppress(BciError):  # it is said when the visit is started
                settings = settings_from(self.values())
                self.protocol.show_plan(settings, calibrates=self.subject.calibrates)

    def _take_offer(self) -> None:
        if self._better is not None:
            with self._showing_problems():
                self._fill(self._better.values)
            self._offer.hide()

    def _check_cap(self) -> None:
        with self._showing_problems():
            self._check_code()
            settings_from(self.values())
            self._remember()
            self.cap_asked.emit()

    def _check_code(self) -> None:
        if not self.subject.code:
            raise InputError("“Subject code” is empty. Give one, such as S01.")

    def _remember(self) -> None:
        own = without(values_of(settings_from(self.values())), "calibration.earlier")
        kept = Remembered(
            overrides=as_overrides(own), folder=self.folder.text, publish=self.publish.isChecked()
        )
        self.memory.remember(**kept.model_dump(exclude={"last_recording"}))

    @property
    def _protocols(self) -> Shelf:
        return saved_protocols(self.memory.data_folder)

    def _list_protocols(self, chosen: str = "") -> None:
        """With the name under which the present protocol is saved, if it is."""

        def own(values: Values) -> Values:
            return only(values_of(settings_from(values)), *PROTOCOL_KEYS)

        names, present = self._protocols.names(), own(self.values())
        for name in [] if chosen else names:
            with suppress(BciError):
                chosen = name if own(self._protocols.read(name)) == present else chosen
        self.protocol.show_saved(names, chosen or ("" if present else PUBLISHED))

    def _take_protocol(self) -> None:
        if name := self.protocol.saved.currentData():
            with self._showing_problems():
                saved = {} if name == PUBLISHED else self._protocols.read(name)
                self._fill({**without(self.values(), *PROTOCOL_KEYS), **saved})
                self._list_protocols(name)

    def _save_protocol(self) -> None:
        def save(name: str) -> None:
            self._list_protocols(
                self._protocols.save(name, values_of(settings_from(self.values())))
            )

        ask_for_name(self, "Save the protocol", self._protocols, "", save)

    def _take_folder(self) -> None:
        self.memory.remember(folder=self.folder.text)
        self._list_protocols()

    def _edit_phases(self) -> None:
        with self._showing_problems():
            phases = protocol_of(settings_from(self.values()))
            PhaseEditor(self, phases, lambda each: self.use({"protocol.phases": each})).open()

    def _edit_texts(self) -> None:
        with self._showing_problems():
            TextEditor(
                self, settings_from(self.values()), lambda each: self.use({"texts": each})
            ).open()

    def _more_settings(self, key: str = "") -> MoreSettings | None:
        """None where `key` is not among them, or the settings are too wrong to be shown."""
        with suppress(BciError):
            more = MoreSettings(self, self.values(), self._fill)
            if not key or key in more.fields:
                more.open()
                if key:
                    more.go_to(key)
                return more
            more.deleteLater()
        return None

    def _choose_settings_file(self) -> None:
        def take(file: Path) -> None:
            with self._showing_problems():
                self.use(values_in(file))

        choose_path(
            self, "Load a settings file", self.memory.data_folder, "Settings (*.toml)", take
        )

    def _fields(self) -> dict[str, QWidget]:
        cards = (*self._cards, self._files)
        return {key: field for card in cards for key, field in card.fields.items()}

    def _field_quoted_in(self, message: str) -> str:
        """For a message that names no setting."""
        file = self.subject.decoder_file.text
        signs = {
            "subject": ["“Subject code”"],
            DECODER_FILE: [file] if file else [],
            "calibration.earlier": [".npz"],
            DATA_FOLDER: [str(self.memory.data_folder)],
            "decoder.preset": ["The decoder", "preset"],
            "targets.task": ["The task"],
            "source.spec": [""],
        }
        return next(key for key, words in signs.items() if any(each in message for each in words))

    def _show_problem(self, text: str) -> None:
        self.problem.show_if_any(text)
        for field in self._fields().values():
            mark_wrong(field, False)

    @contextmanager
    def _showing_problems(self) -> Iterator[None]:
        self._show_problem("")
        try:
            yield
        except BciError as error:
            self.refuse(error)
