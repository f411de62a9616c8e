"""The simulated subject as a session's source."""

import time

import numpy as np

from bci.acquisition.feed import Item, Samples, StreamInfo
from bci.arrays import Floats
from bci.clock import STEP_RATE, now
from bci.settings import Settings
from bci.simulation.subject import SimulatedSubject

_BLOCK_SECONDS = 0.02


class SimulatedFeed:
    """Makes each block when it is taken, once the subject has seen what the last one did."""

    def __init__(self, settings: Settings, *, full_speed: bool, variation: int = 0) -> None:
        self._settings = settings.simulation
        self._subject = SimulatedSubject(settings.simulation, settings.seed, variation)
        self.info = self._subject.info
        self.extras: tuple[StreamInfo, ...] = ()
        self.realtime = not full_speed
        self._longest_block = longest_block(self._settings.reaction_seconds, self.info.sfreq)
        self._speed = 1.0
        self._start: float | None = None
        self._due = 0.0
        self._samples = 0
        self._closed = False

    def show(self, screen: Floats, phase: str) -> None:
        self._subject.watch(screen, phase)
        self._speed = self._settings.calibration_speed if phase == "calibration" else 1.0

    def take(self, timeout: float) -> list[Item]:
        if self._closed:
            return []
        if self._start is None:
            self._start = self._due = now()
        sfreq, count = self.info.sfreq, self._longest_block
        if self.realtime:
            count = min(count, round(_BLOCK_SECONDS * self._speed * sfreq))
            # After a stall of this machine, go on from now and do not race to catch up.
            self._due = max(self._due + count / sfreq / self._speed, now() - 0.5)
            time.sleep(max(self._due - now(), 0))
        times = self._start + (self._samples + np.arange(count)) / sfreq
        self._samples += count
        return [Samples(self._subject.generate(count), times, now())]

    def close(self) -> None:
        self._closed = True


def longest_block(reaction_seconds: float, sfreq: float) -> int:
    """In samples: the most that the subject can give without having seen its effect."""
    return int((reaction_seconds - 1 / STEP_RATE) * sfreq)
