"""Choosing where the EEG comes from, among our sources and the plug-ins'."""

import inspect
from concurrent.futures import Future

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from bci.acquisition.discovery import Offer, lsl_streams
from bci.planning.values import Values
from bci.plugins import working_plugins
from bci.settings import Settings
from bci.ui.desktop import in_background
from bci.ui.setup.board_fields import BoardFields
from bci.ui.setup.fields import FormCard, PathField, titled
from bci.ui.widgets import STRETCH, Choice, Label, Part, button, column, filling, holding
from bci.ui.wording import failure_text

_TITLES = {
    "lsl": "LSL stream",
    "brainflow": "OpenBCI or another BrainFlow board",
    "neuroscan": "SynAmps, through Neuroscan Acquire",
    "curry": "SynAmps, through Curry",
    "file": "A recorded file",
    "playback": "A recorded file, through BrainFlow",
    "simulated": "Simulated subject",
    "synthetic": "Synthetic board",
}
_ADVICE = {
    "neuroscan": "In Acquire, start the acquisition and the server first.",
    "curry": "In Curry, start the amplifier and the NetStreaming server, uncompressed.",
    "file": "It is played in real time, as if it came from an amplifier.",
    "playback": "It is played in real time by BrainFlow’s playback board.",
    "simulated": "A model that watches the cursor and steers it. Use it to learn the console. "
    "Its results are no evidence about people.",
    "synthetic": "Test signals that try out the rig. They hold nothing to decode.",
}
_SERVERS = ("neuroscan", "curry")
_SEARCH_EVERY_MS = 4000
_SPEC = Qt.ItemDataRole.UserRole


class SourceCard(FormCard):
    def __init__(self) -> None:
        super().__init__("Source")
        self._wanted_stream = ""
        self._sources = working_plugins("source")
        self.kinds, self.streams = Choice(), QListWidget()
        self.streams.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.found = Label(role="muted", wrap=True)
        self.search_button = button("Search again", self.search)
        self.board = BoardFields(self)
        self.targets: dict[str, QLineEdit] = {}
        """What follows the colon, for the kinds where that is typed."""
        self.cap = Label(role="muted", wrap=True)
        self._details = {kind: holding(column(*self._details_of(kind))) for kind in self._sources}
        self.add(self.field("source.spec", self.kinds))
        for each in self._details.values():
            self.body.addWidget(each, 1)
        self.add(self.cap)
        self.kinds.currentIndexChanged.connect(self._kind_changed)
        again = QTimer(self)
        again.timeout.connect(self._search_until_chosen)
        again.start(_SEARCH_EVERY_MS)

    @property
    def kind(self) -> str:
        return str(self.kinds.currentData())

    def values(self) -> Values:
        board = self.board.values() if self.kind == "brainflow" else {}
        return {"source.spec": self._spec(), **board}

    def show_settings(self, settings: Settings) -> None:
        kind, target = settings.source.parts
        kinds = [each for each in [*_TITLES, *self._sources] if each in self._sources]
        titles = {each: _TITLES.get(each, each) for each in kinds}
        self.kinds.offer({**titles, kind: titles.get(kind, f"{kind}: not available")}, kind)
        self.board.show_settings(settings)
        if kind == "lsl":
            self._wanted_stream = f"lsl:{target}" if target else ""
            self._select_wanted()
        elif kind == "brainflow":
            self.board.board.setCurrentText(target)
        elif kind in self.targets:
            self.targets[kind].setText(target)
        self._kind_changed()

    def search(self, *, quietly: bool = False) -> None:
        if self.search_button.isEnabled():
            self.search_button.setEnabled(False)
            if not quietly:
                self.found.setText("Searching the network…")
            in_background(self, lsl_streams, self._list_streams)

    def _details_of(self, kind: str) -> list[Part]:
        if kind == "lsl":
            return [self.streams, filling(self.found, self.search_button)]
        if kind == "brainflow":
            return [self.board]
        fields: list[QWidget] = []
        if kind in ("file", "playback"):
            file = PathField("Choose a recorded file", "All files (*)")
            self.targets[kind], fields = file.edit, [titled("File", file)]
        elif kind not in ("simulated", "synthetic"):
            edit = self.targets[kind] = QLineEdit()
            is_server = kind in _SERVERS
            edit.setPlaceholderText("localhost, or HOST:PORT" if is_server else "If it needs one")
            fields = [titled("Computer" if is_server else "Address", edit)]
        own_words = inspect.cleandoc(self._sources[kind].__doc__ or "").partition("\n\n")[0]
        advice = _ADVICE.get(kind, " ".join(own_words.split()))
        return [*fields, Label(advice, "muted", wrap=True), STRETCH]

    def _kind_changed(self) -> None:
        for kind, details in self._details.items():
            details.setVisible(kind == self.kind)
        if self.kind == "lsl":
            self.search()
        elif self.kind == "brainflow":
            self.board.list_boards()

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
        self._select_wanted()
        count = self.streams.count()
        if self._wanted_stream and not self.streams.selectedItems():
            name = self._wanted_stream.removeprefix("lsl:")
            self.found.setText(f"“{name}” is not there. Start it, or choose another.")
        else:
            none = "None. Start the amplifier’s LSL program."
            self.found.setText(f"{count} found." if count else none)

    def _search_until_chosen(self) -> None:
        """The amplifier's program is often started after this page is opened."""
        if self.streams.isVisible() and not self.streams.selectedItems():
            self.search(quietly=True)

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
        kind = self.kind
        if kind == "lsl":
            return self._chosen_stream() or "lsl:"
        if kind == "brainflow":
            return f"brainflow:{self.board.board.currentText().strip()}"
        # Windows's "Copy as path" adds the quotes.
        target = self.targets[kind].text().strip().strip('"') if kind in self.targets else ""
        target = target or ("localhost" if kind in _SERVERS else "")
        return f"{kind}:{target}" if target else kind
