"""The EEG's card: the traces and the spectrum, with the choices that change how they look."""

from bisect import bisect_left
from collections import deque
from collections.abc import Sequence

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QCheckBox

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.channels import site_keys, unpadded
from bci.live.signal_monitor import KEPT_SECONDS, SignalMonitor
from bci.live.trace_marks import Mark
from bci.ui.traces import spectrum
from bci.ui.traces.display_filter import BANDS, DisplayFilter, bands_at
from bci.ui.traces.lanes import USUAL_MICROVOLTS, Traces
from bci.ui.widgets import Card, Choice, row

_MICROVOLTS_A_LANE = (10, 20, 50, 100, 200, 500, 1000, 5000)
_SPREADS_A_LANE = 4
_SPECTRUM_SITES = ("C3", "C4", "OZ", "O1")
_SPECTRUM_EVERY_SECONDS = 0.5


class TraceCard(Card):
    """`labels` stand for the channels' names where they are given."""

    def __init__(self, info: StreamInfo, labels: Sequence[str] = ()) -> None:
        self.band = Choice(bands_at(info.sfreq), "quiet")
        self.band.setToolTip("A filter for these traces only.")
        self.scale = Choice((f"{each} µV" for each in _MICROVOLTS_A_LANE), "quiet")
        self.scale.setToolTip("Between two lines.")
        self.shows_spectrum = QCheckBox("Spectrum")
        self.shows_spectrum.setProperty("role", "quiet")
        self.shows_spectrum.setChecked(True)
        for each in (self.band, self.scale, self.shows_spectrum):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        super().__init__("EEG", self.band, self.scale, self.shows_spectrum)
        self._info = info
        self.traces = Traces(labels or [unpadded(name) for name in info.channels], info.sfreq)
        self.spectrum = spectrum.Spectrum(info.sfreq)
        self.add(row(self.traces, self.traces.scroll_bar), self.spectrum)
        self._recent: deque[Floats] = deque()
        self._kept = self._followed = self._since_spectrum = 0
        self._filter: DisplayFilter | None = None
        self._is_scaled = False
        self._in_spectrum: list[int] = []
        sites = site_keys(info.channels)
        usual = [sites.index(site) for site in _SPECTRUM_SITES if site in sites]
        for channel in (usual or info.indices_of("eeg") or [0])[: len(spectrum.HUES)]:
            self._pick(channel)
        self.scale.currentIndexChanged.connect(
            lambda at: self.traces.set_scale(_MICROVOLTS_A_LANE[at])
        )
        self.scale.setCurrentIndex(_MICROVOLTS_A_LANE.index(USUAL_MICROVOLTS))
        self.band.currentIndexChanged.connect(lambda: self.restart(self._last(KEPT_SECONDS)))
        self.shows_spectrum.toggled.connect(self.spectrum.setVisible)
        self.traces.name_clicked.connect(self._pick)

    def look_like(self, other: "TraceCard") -> None:
        """Takes over the operator's choices."""
        self.band.setCurrentIndex(other.band.currentIndex())
        self.scale.setCurrentIndex(other.scale.currentIndex())
        self.shows_spectrum.setChecked(other.shows_spectrum.isChecked())
        self.traces.scroll_bar.setMaximum(other.traces.scroll_bar.maximum())
        self.traces.scroll_bar.setValue(other.traces.scroll_bar.value())
        self._is_scaled = other._is_scaled

    def follow(self, monitor: SignalMonitor) -> Floats:
        """Shows what the monitor has got since the last call, and gives that."""
        block, self._followed = monitor.since(self._followed)
        self.show_marks(monitor.marks.marks, self._followed)
        self.add_samples(block)
        return block

    def flag(self, names: Sequence[str]) -> None:
        self.traces.flag([at for at, name in enumerate(self._info.channels) if name in names])

    def show_marks(self, marks: Sequence[Mark], newest_sample: int) -> None:
        sfreq = self._info.sfreq
        self.traces.marks = [((newest_sample - at) / sfreq, text) for at, text in marks]

    def add_samples(self, block: Floats) -> None:
        """The first seconds set the scale. After that it is the operator's."""
        if not len(block):
            return
        self._keep(block)
        self.traces.add(self._filter.process(block) if self._filter else block)
        if not self._is_scaled and (spread := self.traces.envelope.spread()) is not None:
            self._is_scaled = True
            index = bisect_left(_MICROVOLTS_A_LANE, max(_SPREADS_A_LANE * spread, USUAL_MICROVOLTS))
            self.scale.setCurrentIndex(min(index, len(_MICROVOLTS_A_LANE) - 1))
        self._since_spectrum += len(block)
        if self._since_spectrum >= _SPECTRUM_EVERY_SECONDS * self._info.sfreq:
            self._show_spectrum()

    def restart(self, block: Floats) -> None:
        """With these samples in place of all that were shown."""
        band = BANDS[self.band.currentText()]
        self._filter = band and DisplayFilter(band, len(self._info.channels), self._info.sfreq)
        self._recent.clear()
        self._kept = 0
        self._keep(block)
        self.traces.restart(self._filter.process(block) if self._filter else block)
        self._show_spectrum()

    def _keep(self, block: Floats) -> None:
        self._recent.append(block)
        self._kept += len(block)
        while self._kept - len(self._recent[0]) >= KEPT_SECONDS * self._info.sfreq:
            self._kept -= len(self._recent.popleft())

    def _last(self, seconds: float, channels: Sequence[int] | slice = slice(None)) -> Floats:
        wanted, blocks = round(seconds * self._info.sfreq), []
        for block in reversed(self._recent):
            if wanted > 0:
                blocks.append(block[-wanted:, channels])
                wanted -= len(block)
        return np.vstack([*reversed(blocks), np.empty((0, len(self._info.channels)))[:, channels]])

    def _pick(self, channel: int) -> None:
        """A click adds a channel to the spectrum, or takes it out."""
        others = [each for each in self._in_spectrum if each != channel]
        is_leaving = others and others != self._in_spectrum
        self._in_spectrum = others if is_leaving else [*others, channel][-len(spectrum.HUES) :]
        self._show_spectrum()

    def _show_spectrum(self) -> None:
        self._since_spectrum = 0
        if self.shows_spectrum.isChecked():
            names = [self.traces.labels[each] for each in self._in_spectrum]
            self.spectrum.show_samples(self._last(spectrum.SECONDS, self._in_spectrum), names)
