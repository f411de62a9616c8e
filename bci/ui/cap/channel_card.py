"""The channel editor: the table, the EOG's pairs, and montages to pick or to save."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PyQt5.QtCore import QSignalBlocker
from PyQt5.QtWidgets import QCheckBox

from bci.channels import unpadded
from bci.planning.montage import Montage, standard_caps
from bci.planning.saved import Shelf
from bci.planning.values import settings_from
from bci.settings.source import ChannelSettings
from bci.ui.cap.channel_table import ChannelTable
from bci.ui.dialogs import ask_for_name
from bci.ui.field_names import field_title
from bci.ui.widgets import STRETCH, Card, Choice, Label, button, filling, row

_PAIRS = ("HEOG", "VEOG")
_AS_SENT, _STANDARD = "/sent", "/standard/"
"""No saved montage can have such a name."""

Change = Callable[[], Montage]


class ChannelCard(Card):
    """`attempt` gets each change, and gives whether it was taken. It calls `show_montage`."""

    def __init__(
        self, montage: Montage, shelf: Shelf, attempt: Callable[[Change], bool], *, is_model: bool
    ) -> None:
        super().__init__("Channels")
        self.montage, self._shelf, self._attempt = montage, shelf, attempt
        self._standard = standard_caps(montage.source)
        self.montages = Choice()
        self.table = ChannelTable(len(montage.rows), can_rename=not is_model)
        self.average = QCheckBox("Use the average of the EEG as the reference")
        self.pairs = {name: (Choice(), Choice()) for name in _PAIRS}
        if is_model:
            self.add(Label("This cap is made up, so its names are fixed.", "muted"), self.table)
        else:
            self.add(filling(self.montages, button("Save…", self._save)), self.table)
            self.add(Label(field_title("channels.bipolar"), "muted"))
            for name, (plus, minus) in self.pairs.items():
                title = Label(name)
                title.setFixedWidth(44)
                line = row(title, plus, Label("minus", "muted"), minus)
                line.setStretch(1, 1)
                line.setStretch(3, 1)
                self.add(line)
        self.add(row(self.average, STRETCH))
        self._list_montages("")
        self.show_montage(montage)
        self.montages.activated.connect(self._take_montage)
        self.table.row_edited.connect(
            lambda at, new: self._edit(partial(self.montage.with_row, at, **new))
        )
        self.table.names_pasted.connect(
            lambda at, new: self._edit(partial(self.montage.with_names, at, new))
        )
        self.average.toggled.connect(
            lambda on: self._edit(partial(self.montage.with_reference, on))
        )
        for name, choices in self.pairs.items():
            for choice in choices:
                choice.activated.connect(partial(self._take_pair, name))

    def show_montage(self, montage: Montage) -> None:
        self.montage = montage
        self.table.show_montage(montage)
        with QSignalBlocker(self.average):
            self.average.setChecked(montage.average_reference)
        names = {str(at): unpadded(each.name) for at, each in enumerate(montage.rows)}
        for name, choices in self.pairs.items():
            for choice, chosen in zip(choices, montage.pairs.get(name, ("", "")), strict=True):
                choice.offer({"": "None", **names}, str(chosen))

    def _edit(self, change: Change) -> None:
        if self._attempt(change):
            self.montages.setCurrentIndex(0)

    def _take_pair(self, name: str) -> None:
        """It counts once both ends are chosen."""
        ends = [choice.currentData() for choice in self.pairs[name]]
        pairs = {other: pair for other, pair in self.montage.pairs.items() if other != name}
        if all(ends):
            pairs[name] = (int(ends[0]), int(ends[1]))
        if pairs != self.montage.pairs:
            self._edit(partial(replace, self.montage, pairs=pairs))

    def _list_montages(self, chosen: str) -> None:
        titles = {
            "": "Choose a montage…",
            **{name: name for name in self._shelf.names()},
            **{_STANDARD + name: name for name in self._standard},
            _AS_SENT: "As the source labels them",
        }
        self.montages.offer(titles, chosen)

    def _take_montage(self) -> None:
        name, source = self.montages.currentData(), self.montage.source

        def chosen() -> Montage:
            if name.startswith(_STANDARD):
                return self.montage.with_cap(self._standard[name.removeprefix(_STANDARD)])
            saved = settings_from(self._shelf.read(name)).channels if name != _AS_SENT else None
            return Montage.of(source, saved or ChannelSettings())

        if name and not self._attempt(chosen):
            self.montages.setCurrentIndex(0)

    def _save(self) -> None:
        def save(name: str) -> None:
            values = {key: value for key, value in self.montage.values().items() if value}
            self._list_montages(self._shelf.save(name, values))

        ask_for_name(self, "Save the montage", self._shelf, "", save)
