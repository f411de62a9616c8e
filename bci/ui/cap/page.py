"""The cap's page: the channel editor beside the live traces, the head map and the guided check."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QWidget

from bci.channels import unpadded
from bci.dsp.conditioner import CONDITIONED_TYPES
from bci.errors import BciError, InputError, listing
from bci.live.cap_preview import CapPreview
from bci.live.subject_texts import SubjectTexts
from bci.planning.montage import Montage
from bci.planning.saved import Shelf
from bci.planning.values import settings_from
from bci.settings import Settings
from bci.settings.source import ChannelSettings
from bci.ui.cap.channel_card import Change, ChannelCard
from bci.ui.cap.channel_table import COLUMN_KEYS
from bci.ui.cap.guided_card import GuidedCard
from bci.ui.field_names import field_title, keys_named_in
from bci.ui.running.headmap import HeadMap
from bci.ui.traces.card import TraceCard
from bci.ui.widgets import (
    STRETCH,
    Card,
    Label,
    Line,
    button,
    column,
    holding,
    origin_badge,
    page_layout,
    row,
    side_by_side,
)
from bci.ui.wording import failure_text

_REFRESH_MS = 50
_GUIDED_PIXELS = 250


class CapPage(QWidget):
    """It only looks: whoever opened `preview` closes it."""

    def __init__(
        self,
        preview: CapPreview,
        settings: Settings,
        shelf: Shelf,
        back: Callable[[], None],
        start: Callable[[], None],
    ) -> None:
        super().__init__()
        self.preview, self._settings = preview, settings
        self._is_edited = False
        self.problem, self.alert = Label(role="alert", wrap=True), Label(role="alert", wrap=True)
        self.problem.hide()
        montage = self._first_montage()
        preview.use(settings_from(montage.values()).channels)
        self.channels = ChannelCard(montage, shelf, self._attempt, is_model=preview.is_model)
        self.guided = GuidedCard(preview.info, SubjectTexts(settings))
        self.guided.setFixedHeight(_GUIDED_PIXELS)
        self.eeg, self.map = self._views()
        self._quality = Line(role="muted")
        self._electrodes = Card("Electrodes")
        self._electrodes.add(self.map, row(self._quality))
        self._middle = column(self.eeg)
        right = holding(column(self._electrodes, self.guided))
        cards = side_by_side((self.channels, 1), (holding(self._middle), 1), (right, 1))
        heading = row(Label("The cap", "title"), *origin_badge(preview.sent.origin), STRETCH)
        heading.setSpacing(14)
        facts = (
            f"{settings.subject}  ·  {preview.sent.name}  ·  {len(preview.sent.channels)} channels "
            f"at {preview.sent.sfreq:g} Hz  ·  Nothing is being recorded."
        )
        top = column(heading, Line(facts, "muted"), spacing=2)
        buttons = row(button("Back", back), STRETCH, button("Start the visit", start, "primary"))
        self.setLayout(page_layout(top, self.problem, self.alert, cards, buttons, grows=cards))
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)
        self._refresh()

    def values(self) -> dict[str, Any]:
        """The settings that it changes. A model leaves those of the real cap alone."""
        values = self.channels.montage.values() if self._is_edited else {}
        own = ("channels.reference", "decoder.exclude")
        return {
            key: each for key, each in values.items() if key in own or not self.preview.is_model
        }

    def findings(self) -> dict[str, Any]:
        """Of the guided check, for the visit's record."""
        found = self.guided.check.findings if self.guided.check else {}
        return {name: asdict(each) for name, each in found.items()}

    def refuse(self, error: BaseException) -> None:
        """Says what is wrong, and goes to the column that can mend it."""
        self.problem.show_if_any(_here(failure_text(error)))
        columns = {field_title(key): place for place, key in COLUMN_KEYS.items()}
        named = [
            title for key in keys_named_in(str(error)) if (title := field_title(key)) in columns
        ]
        if named:
            self.channels.table.setCurrentCell(0, columns[named[0]])
            self.channels.table.setFocus()

    def _first_montage(self) -> Montage:
        sent, channels, bad = (
            self.preview.sent,
            self._settings.channels,
            self._settings.decoder.exclude,
        )
        if self.preview.is_model:
            channels = ChannelSettings(reference=channels.reference)
        try:
            return Montage.of(sent, channels, bad)
        except InputError as error:
            self._is_edited = True
            cause = _here(failure_text(error)).split(". ")[0]
            self.problem.show_if_any(
                f"The montage is for another cap, so the source’s own labels are shown. {cause}."
            )
            return Montage.of(sent, ChannelSettings(), bad)

    def _attempt(self, change: Change) -> bool:
        old = self.channels.montage
        try:
            new = change()
            if new.changes_the_stream_of(old):
                self.preview.use(settings_from(new.values()).channels)
                self._replace_views()
        except BciError as error:
            self.problem.show_if_any(_here(failure_text(error)))
            self.channels.show_montage(old)
            return False
        self._is_edited = True
        self.problem.hide()
        self.channels.show_montage(new)
        return True

    def _views(self) -> tuple[TraceCard, HeadMap]:
        info = self.preview.info
        head = HeadMap([info.channels[index] for index in info.indices_of(*CONDITIONED_TYPES)])
        head.changed.connect(self._take_clicked_electrode)
        return TraceCard(info), head

    def _replace_views(self) -> None:
        eeg, head = self._views()
        self._middle.replaceWidget(self.eeg, eeg)
        self._electrodes.body.replaceWidget(self.map, head)
        eeg.look_like(self.eeg)
        for old in (self.eeg, self.map):
            old.hide()
            old.deleteLater()
        self.eeg, self.map = eeg, head
        self.guided.use(self.preview.info)

    def _take_clicked_electrode(self) -> None:
        montage = self.channels.montage
        for index, each in enumerate(montage.rows):
            if each.type in CONDITIONED_TYPES and each.is_bad != (each.name in self.map.dropped):
                self._attempt(
                    partial(self.channels.montage.with_row, index, is_bad=not each.is_bad)
                )

    def _refresh(self) -> None:
        monitor, alert = self.preview.monitor, self.preview.alert
        self.guided.add_samples(self.eeg.follow(monitor))
        self.alert.show_if_any(alert and failure_text(BciError(alert)))
        quality = {} if alert else monitor.quality
        bad = {each.name for each in self.channels.montage.rows if each.is_bad}
        if bad != self.map.dropped:
            self.map.dropped = bad
            self.map.update()
        self.map.show_quality(quality)
        self.map.show_impedances(monitor.impedances)
        flagged = self.map.flagged
        self.eeg.flag(flagged)
        if flagged:
            self._quality.say(f"Flagged: {listing(map(unpadded, flagged), 4)}", "warning")
        elif high := self.map.high_impedances:
            self._quality.say(f"High impedance: {listing(high, 4)}", "warning")
        else:
            good = "None is flagged. Click one to mark it as bad."
            self._quality.say(good if quality else "Waiting for the signal.", "muted")


def _here(message: str) -> str:
    return message.replace(" on the cap’s page", "")
