"""The console's first page: everything that a visit needs, with no settings file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QSizePolicy, QWidget

from bci.errors import BciError, InputError
from bci.live.opening import start_session
from bci.live.resume import resume_session
from bci.recording.folder import new_folder_name
from bci.settings import Settings
from bci.ui.dialogs import choose_path
from bci.ui.setup.choices import (
    Setup,
    Values,
    as_overrides,
    read_setup,
    settings_over,
    was_cut_short,
    write_setup,
)
from bci.ui.setup.fields import PathField, form
from bci.ui.setup.protocol_card import ProtocolCard
from bci.ui.setup.screen_card import ScreenCard
from bci.ui.setup.source_card import SourceCard
from bci.ui.widgets import GAP, STRETCH, Card, Label, button, column, holding, row

_CONTENT_PIXELS = (1340, 620)


class SetupPage(QWidget):
    """`file` is where the set-up is remembered."""

    run_asked = pyqtSignal(object)
    """With a function that opens the session."""
    replay_asked = pyqtSignal(Path)

    def __init__(self, file: Path) -> None:
        super().__init__()
        self._file = file
        self._setup = Setup()
        self.source, self.protocol, self.display = SourceCard(), ProtocolCard(), ScreenCard()
        self._cards = (self.source, self.protocol, self.display)
        self.folder = PathField("Choose where recordings go", None)
        self.settings_file = PathField("Choose a settings file", "Settings (*.toml)", "Optional")
        self.settings_file.chosen.connect(self._take_settings_file)
        self.publish = QCheckBox("Offer cursor and markers over LSL")
        self.problem = Label(role="alert", wrap=True)
        self._interrupted = Label(role="notice", wrap=True)
        self.resume_button = button("Resume it", lambda: self.resume(self._last_recording))
        self.connect_button = button("Connect and check the signal", self._connect, "primary")
        self._build()
        problem = ""
        try:
            self._setup = read_setup(file)
            self._show_settings(self._setup.settings())
        except BciError as error:
            problem = f"The last set-up could not be restored. {error}"
            self._setup = Setup(folder=self._setup.folder)
            self._show_settings(self._setup.settings())
        self.folder.edit.setText(self._setup.folder or str(Path("recordings").absolute()))
        self.settings_file.edit.setText(self._setup.settings_file)
        self.publish.setChecked(self._setup.publish)
        self.refresh(problem)

    def refresh(self, problem: str = "") -> None:
        self.problem.show_if_any(problem)
        last = self._last_recording
        self._interrupted.setText(f"The last visit, {last.name}, was cut short.")
        self._offer.setVisible(bool(self._setup.last_recording) and was_cut_short(last))
        self.protocol.subject.selectAll()
        self.protocol.subject.setFocus()

    def resume(self, folder: Path) -> None:
        self.run_asked.emit(partial(resume_session, folder, publish=self.publish.isChecked()))

    def remember_recording(self, folder: Path) -> None:
        self._remember(last_recording=str(folder.absolute()))

    @property
    def _last_recording(self) -> Path:
        return Path(self._setup.last_recording)

    def _build(self) -> None:
        files = Card("4  Files")
        files.add(
            form(
                ("Recordings in", self.folder),
                ("Settings file", self.settings_file),
                ("Publish", self.publish),
            ),
            STRETCH,
        )
        parts = (self.source, self.protocol, holding(column(self.display, files)))
        for part in parts:
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        cards = row(*parts)
        cards.setSpacing(GAP)
        offer = row(self._interrupted, self.resume_button)
        offer.setStretch(0, 1)
        self._offer = holding(offer)
        buttons = row(
            button("Resume a visit…", lambda: self._choose_recording(self.resume)),
            button("Watch a recording…", lambda: self._choose_recording(self.replay_asked.emit)),
            STRETCH,
            self.connect_button,
        )
        heading = column(
            Label("New visit", "title"),
            Label("Research software, not a medical device.", "muted"),
            spacing=2,
        )
        content = holding(column(heading, self.problem, self._offer, cards, buttons))
        content.setMaximumSize(*_CONTENT_PIXELS)
        layout = row(content)
        layout.setContentsMargins(14, 10, 14, 12)
        self.setLayout(layout)

    def _choose_recording(self, act: Callable[[Path], None]) -> None:
        choose_path(self, "Choose a recording’s folder", Path(self.folder.text), None, act)

    def _show_settings(self, settings: Settings) -> None:
        for card in reversed(self._cards):  # the source last, as it may refuse
            card.show_settings(settings)

    def _take_settings_file(self) -> None:
        """What the file says replaces the fields, which can then be changed again."""
        if self.settings_file.text:
            with self._showing_problems():
                self._show_settings(settings_over(self.settings_file.text, self._values()))

    def _values(self) -> Values:
        return {key: value for card in self._cards for key, value in card.values().items()}

    def _connect(self) -> None:
        with self._showing_problems():
            if not self.protocol.subject.text().strip():
                self.protocol.subject.setFocus()
                raise InputError("Give the subject a code, such as S01.")
            self._remember(
                settings_file=self.settings_file.text,
                overrides=as_overrides(self._values()),
                folder=self.folder.text,
                publish=self.publish.isChecked(),
            )
            settings = self._setup.settings()
            parent = Path(self.folder.text or "recordings").expanduser()
            earlier = self.protocol.decoder.text
            self.run_asked.emit(
                partial(
                    start_session,
                    settings,
                    new_folder_name(settings.subject, parent),
                    decoder=Path(earlier) if earlier else None,
                    publish=self._setup.publish,
                )
            )

    def _remember(self, **changes: object) -> None:
        self._setup = self._setup.model_copy(update=changes)
        with suppress(BciError):  # a profile that cannot be written must not stop a visit
            write_setup(self._file, self._setup)

    @contextmanager
    def _showing_problems(self) -> Iterator[None]:
        self.problem.show_if_any("")
        try:
            yield
        except BciError as error:
            self.problem.show_if_any(str(error))
