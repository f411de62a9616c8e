"""A source: eight channels of noise, at an amplifier's pace. Try `--source noise:250`."""

import time
from typing import Any

import numpy as np

import bci

CHANNELS = ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz")


class Noise(bci.Source):
    def __init__(self, rate: str, settings: Any) -> None:
        if rate and not rate.isdigit():
            raise bci.InputError(f'The rate cannot be "{rate}". Give it in Hz, as in noise:250.')
        self._sfreq = int(rate or 250)
        self._random = np.random.default_rng(settings.seed)

    def open(self) -> bci.StreamInfo:
        self._start, self._sent = time.perf_counter(), 0
        types = ("eeg",) * len(CHANNELS)
        # A real amplifier leaves out `origin`. With it, no result passes for a person's.
        return bci.StreamInfo("noise", CHANNELS, types, self._sfreq, origin="synthetic")

    def read(self, timeout: float) -> bci.Block | None:
        time.sleep(min(timeout, 0.02))
        due = int((time.perf_counter() - self._start) * self._sfreq)
        counter, self._sent = np.arange(self._sent, due), due
        microvolts = 10 * self._random.standard_normal((len(counter), len(CHANNELS)))
        return bci.Block(microvolts, counter=counter) if len(counter) else None

    def close(self) -> None:
        """A real source lets go of its device here."""
