"""Choosing where the EEG comes from."""

from concurrent.futures import Future

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QStackedWidget

from bci.acquisition.discovery import Offer, brainflow_boards, lsl_streams
from bci.errors import InputError
from bci.settings import Settings
from bci.ui.desktop import in_background
from bci.ui.setup.choices import Values
from bci.ui.setup.fields import PathField, form
from bci.ui.widgets import STRETCH, Card, Choice, Label, Part, button, column, holding, row
from bci.ui.wording import failure_text

KINDS = {
    "lsl": "LSL stream",
    "neuroscan": "SynAmps, through Neuroscan Acquire",
    "curry": "SynAmps, through Curry",
    "brainflow": "OpenBCI or another BrainFlow board",
    "file": "A recorded file",
    "simulated": "Simulated subject",
    "synthetic": "Synthetic board",
}
_SPEC = Qt.ItemDataRole.UserRole


class SourceCard(Card):
    def __init__(self) -> None:
        super().__init__("1  Source")
        self._wanted_stream = ""
        self.kinds, self.streams = QListWidget(), QListWidget()
        for each in (self.kinds, self.streams):
            each.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.kinds.addItems(KINDS.values())
        self.kinds.ensurePolished()
        self.kinds.setFixedHeight(len(KINDS) * self.kinds.sizeHintForRow(0) + 2)
        self.found = Label(role="muted", wrap=True)
        self.search_button = button("Search again", self.search)
        self._hosts = {"neuroscan": QLineEdit(), "curry": QLineEdit()}
        self._boards, self._port = Choice(), QLineEdit()
        self._boards.setEditable(True)
        self._port.setPlaceholderText("COM3 or /dev/ttyUSB0")
        self._file = PathField("Choose a recorded file", "All files (*)")
        self._details = QStackedWidget()
        for kind in KINDS:
            self._details.addWidget(holding(column(*self._details_of(kind))))
        self.add(self.kinds, self._details)
        self.kinds.currentRowChanged.connect(self._kind_changed)

    @property
    def kind(self) -> str:
        return list(KINDS)[self.kinds.currentRow()]

    def values(self) -> Values:
        return {
            "source.spec": self._spec(),
            "source.brainflow.serial_port": self._port.text().strip(),
        }

    def show_settings(self, settings: Settings) -> None:
        kind, target = settings.source.parts
        if kind not in KINDS:
            raise InputError(
                f'The console has no source "{settings.source.spec}". Choose one, or use bci run.'
            )
        self._port.setText(settings.source.brainflow.serial_port)
        self.kinds.setCurrentRow(list(KINDS).index(kind))
        if kind == "lsl":
            self._wanted_stream = f"lsl:{target}" if target else ""
            self._select_wanted()
        elif kind == "brainflow":
            self._boards.setCurrentText(target)
        elif kind == "file":
            self._file.edit.setText(target)
        elif kind in self._hosts:
            self._hosts[kind].setText(target)

    def search(self) -> None:
        if self.search_button.isEnabled():
            self.search_button.setEnabled(False)
            self.found.setText("Searching the network…")
            in_background(self, lsl_streams, self._list_streams)

    def _details_of(self, kind: str) -> list[Part]:
        if kind == "lsl":
            footer = row(self.found, self.search_button)
            footer.setStretch(0, 1)
            return [Label("Streams on the network", "muted"), self.streams, footer]
        fields: list[Part] = []
        if kind in self._hosts:
            self._hosts[kind].setPlaceholderText("localhost, or HOST:PORT")
            fields = [form(("Computer", self._hosts[kind]))]
        elif kind == "brainflow":
            fields = [form(("Board", self._boards), ("Serial port", self._port))]
        elif kind == "file":
            fields = [self._file]
        advice = {
            "neuroscan": "In Acquire, start the acquisition and the server first.",
            "curry": "In Curry, start the amplifier and the NetStreaming server, uncompressed.",
            "brainflow": "A Bluetooth or network board needs its address in a settings file.",
            "file": "It is played in real time, as if it came from an amplifier.",
            "simulated": "A model that watches the cursor and steers it. Use it to learn the "
            "console. Its results are no evidence about people.",
            "synthetic": "Test signals that try out the rig. They hold nothing to decode.",
        }
        return [*fields, Label(advice[kind], "muted", wrap=True), STRETCH]

    def _kind_changed(self, index: int) -> None:
        self._details.setCurrentIndex(index)
        if self.kind == "lsl":
            self.search()
        elif self.kind == "brainflow" and not self._boards.count():
            offers = brainflow_boards()
            self._boards.addItems([each.name for each in offers if each.spec != "synthetic"])
            self._boards.setCurrentIndex(self._boards.findText("cyton"))

    def _list_streams(self, search: Future[list[Offer]]) -> None:
        self.search_button.setEnabled(True)
        self._wanted_stream = self._chosen_stream()
        self.streams.clear()
        if error := search.exception():
            self.found.setText(failure_text(error))
            return
        for offer in search.result():
            item = QListWidgetItem(
                f"{offer.spec.removeprefix('lsl:')}\n{offer.type or 'No type'}, "
                f"{offer.n_channels} channels at {offer.sfreq:g} Hz, from {offer.host}"
            )
            item.setData(_SPEC, offer.spec)
            self.streams.addItem(item)
        count = self.streams.count()
        self.found.setText(
            f"{count} found." if count else "None. Start the amplifier's LSL program."
        )
        self._select_wanted()

    def _select_wanted(self) -> None:
        items = [self.streams.item(index) for index in range(self.streams.count())]
        wanted = [each for each in items if each and each.data(_SPEC) == self._wanted_stream]
        # Never a stream in place of the one asked for: it could be the next room's.
        only = items if len(items) == 1 and not self._wanted_stream else []
        self.streams.setCurrentItem(next(iter(wanted or only), None))

    def _chosen_stream(self) -> str:
        chosen = self.streams.selectedItems()
        return str(chosen[0].data(_SPEC)) if chosen else self._wanted_stream

    def _spec(self) -> str:
        match kind := self.kind:
            case "lsl":
                return self._chosen_stream() or "lsl:"
            case "neuroscan" | "curry":
                return f"{kind}:{self._hosts[kind].text().strip() or 'localhost'}"
            case "brainflow":
                return f"brainflow:{self._boards.currentText().strip()}"
            case "file":
                return f"file:{self._file.text}"
            case _:
                return kind
