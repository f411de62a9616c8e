"""A file as a source: in real time, or as fast as it is taken."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source, SourceFinished
from bci.arrays import Floats
from bci.clock import now
from bci.formats.details import details_of
from bci.formats.own_markers import marker_kind
from bci.formats.reading import open_recording
from bci.formats.signals import PADDING, events_of, microvolts
from bci.formats.survey import with_triggers_marked

_BLOCK_SECONDS = 0.01
_TAKE_SECONDS = 0.25
_LOAD_SECONDS = 2.0


def file_info(raw: mne.io.BaseRaw, name: str, columns: Sequence[int]) -> StreamInfo:
    """Some of a file's channels, described as a stream."""
    details, types = details_of(raw), raw.get_channel_types()
    return StreamInfo(
        name,
        tuple(raw.ch_names[column] for column in columns),
        tuple(types[column] for column in columns),
        float(raw.info["sfreq"]),
        details.origin,
        "float64",
        details.reference,
        raw.info["line_freq"] or 0.0,
        details.is_ours,
    )


class FileSamples:
    """A file's samples and annotations, from start to end. Of our recordings, only the EEG."""

    def __init__(self, path: str | Path, unit: str = "auto", stream: str = "") -> None:
        self._raw = raw = open_recording(path, unit=None if unit == "auto" else unit, stream=stream)
        marks = events_of(with_triggers_marked(raw))
        foreign = [(row, text) for row, text in marks if not marker_kind(text)]
        width = len(raw.ch_names)
        if len(foreign) < len(marks) and "x" in raw.ch_names:  # the cursor's, and all that follow
            width = raw.ch_names.index("x")
        self.info = file_info(raw, Path(path).name, range(width))
        self.warnings = details_of(raw).warnings
        self.length = min((row for row, text in marks if text == PADDING), default=int(raw.n_times))
        self.position = 0
        events = [each for each in foreign if each[1] != PADDING]
        self._marker_rows = np.clip([row for row, _ in events], 0, self.length - 1).astype(int)
        self._marker_texts = [text for _, text in events]
        self._loaded: Floats = np.empty((0, width))

    def next(self, count: int) -> Block:
        """Up to `count` more samples. Raises `SourceFinished` after the last."""
        start, stop = self.position, min(self.position + count, self.length)
        if start >= self.length:
            raise SourceFinished
        if len(self._loaded) < stop - start:  # MNE is slow to hand out small pieces
            ahead = round(_LOAD_SECONDS * self.info.sfreq)
            self._loaded = microvolts(
                self._raw, range(len(self.info.channels)), start, stop + ahead
            )
        data, self._loaded = np.split(self._loaded, [stop - start])
        self.position = stop
        inside = np.flatnonzero((self._marker_rows >= start) & (self._marker_rows < stop))
        markers = [(int(self._marker_rows[i]) - start, self._marker_texts[i]) for i in inside]
        times = np.arange(start, stop) / self.info.sfreq
        return Block(data, times, markers=markers, notices=() if start else self.warnings)


class FileSource(Source):
    """Plays in real time, from the first `read`."""

    patience = math.inf

    def __init__(self, samples: FileSamples) -> None:
        self._samples = samples
        self._start: float | None = None

    def open(self) -> StreamInfo:
        return self._samples.info

    def read(self, timeout: float) -> Block | None:
        if self._start is None:
            self._start = now()
        samples, sfreq = self._samples, self._samples.info.sfreq
        least = math.ceil(_BLOCK_SECONDS * sfreq)
        wait = self._start + (samples.position + least - 1) / sfreq - now()
        time.sleep(min(max(wait, 0), timeout))
        if wait > timeout:
            return None
        due = int((now() - self._start) * sfreq) + 1 - samples.position
        return replace(samples.next(max(due, least)), clock_offset=self._start)

    def close(self) -> None:
        """The file is not held open."""


class FullSpeedSource(FileSource):
    """Gives a quarter of a second whenever it is asked."""

    on_demand = True

    def read(self, timeout: float) -> Block:
        return self._samples.next(math.ceil(_TAKE_SECONDS * self._samples.info.sfreq))
