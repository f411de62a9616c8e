"""Filters for looking at the EEG. The recording and the decoder never see them."""

from typing import Literal

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.dsp.missing import HoldMissing

Band = tuple[Literal["bandpass", "bandstop"], float, float]

BANDS: dict[str, Band | None] = {
    "From 0.5 Hz": None,
    "1–30 Hz": ("bandpass", 1, 30),
    "8–30 Hz": ("bandpass", 8, 30),
    "No 50 Hz": ("bandstop", 47, 53),
    "No 60 Hz": ("bandstop", 57, 63),
}
"""The traces lose their offset and drift in any case."""


def bands_at(sfreq: float) -> list[str]:
    return [name for name, band in BANDS.items() if band is None or band[2] < sfreq / 2]


class DisplayFilter:
    def __init__(self, band: Band, channels: int, sfreq: float) -> None:
        self._sections = signal.butter(3, band[1:], band[0], fs=sfreq, output="sos")
        self._state = np.zeros((len(self._sections), 2, channels))
        self._held = HoldMissing(channels)

    def process(self, block: Floats) -> Floats:
        if not len(block):
            return block
        output, self._state = signal.sosfilt(
            self._sections, self._held.process(block), axis=0, zi=self._state
        )
        return np.asarray(output)
