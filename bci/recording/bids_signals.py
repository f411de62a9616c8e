"""One part of a recording as the channels of a BrainVision file, a block at a time."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats
from bci.formats.blocks import blocks
from bci.formats.timestamps import interpolate
from bci.formats.xdf.chunks import XdfIndex
from bci.recording.streams import CURSOR, EEG, FIRST_EXTRA, info_from

EXPORTED_CURSOR = ("cursor_x", "cursor_y", "target_x", "target_y")
_NEIGHBOURS = 16
"""Samples of another stream beyond a block's ends, by which its usual step is known."""


class ExportedSignals:
    """The EEG, then the screen, then the extra streams, all on the EEG's samples."""

    def __init__(self, part: XdfIndex) -> None:
        self._part, info = part, info_from(part.headers[EEG])
        self._extras = [each for each in part.headers if each >= FIRST_EXTRA and part.count(each)]
        self.sfreq, self.n_samples = info.sfreq, part.count(EEG)
        self.names, self.types = [*info.channels, *EXPORTED_CURSOR], [*info.types, *["misc"] * 4]
        for extra in (info_from(part.headers[stream]) for stream in self._extras):
            taken = set(self.names)
            self.names += [f"{extra.name} {n}" if n in taken else n for n in extra.channels]
            self.types += extra.types

    def template(self) -> mne.io.BaseRaw:
        """With no samples to speak of. The names, types and units of the files come from it."""
        info = mne.create_info(self.names, self.sfreq, self.types)
        for channel, kind in zip(info["chs"], self.types, strict=True):
            if kind == "stim":  # MNE has codes in volts, and they would be written as µV
                channel["unit"] = mne.io.constants.FIFF.FIFF_UNIT_NONE
        return mne.io.RawArray(np.zeros((len(self.names), 2)), info, verbose="error")

    def write(self, header: Path) -> Iterator[int]:
        """Puts the samples in place of the template's, and gives how many are done as it goes."""
        # A resolution of 1 stores each value as it is: µV, cm, or a code.
        text = header.read_text(encoding="utf-8")
        unit = r"(?m)^(Ch\d+=[^,\n]*,[^,\n]*),[^,\n]*"
        header.write_text(re.sub(unit, r"\1,1", text), encoding="utf-8")
        with header.with_suffix(".eeg").open("wb") as file, np.errstate(over="ignore"):
            for start, stop in blocks(0, self.n_samples, len(self.names)):
                file.write(self._block(start, stop).astype("<f4").tobytes())
                yield stop

    def _block(self, start: int, stop: int) -> Floats:
        times, eeg = self._part.numbers(EEG, start, stop)
        columns = [eeg, _screen_at(*self._around(CURSOR, times), times)]
        for stream in self._extras:
            stamps, values = self._around(stream, times)
            kinds = info_from(self._part.headers[stream]).types
            columns += [
                interpolate(stamps, each, times, hold=kind == "stim")[:, None]
                for each, kind in zip(values.T, kinds, strict=True)
            ]
        return np.hstack(columns)

    def _around(self, stream: int, times: Floats) -> tuple[Floats, Floats]:
        def stamp(sample: int) -> float:
            return float(self._part.numbers(stream, sample, sample + 1)[0][0])

        count = self._part.count(stream)
        first, last = (bisect_left(range(count), time, key=stamp) for time in times[[0, -1]])
        return self._part.numbers(
            stream, max(first - _NEIGHBOURS, 0), min(last + _NEIGHBOURS, count)
        )


def _screen_at(stamps: Floats, screen: Floats, times: Floats) -> Floats:
    """The step that was current at each sample. Interpolating would invent a path over jumps."""
    if not len(stamps):
        return np.tile([0, 0, np.nan, np.nan], (len(times), 1))
    return screen[np.maximum(np.searchsorted(stamps, times, side="right") - 1, 0)]
