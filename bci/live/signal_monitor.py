"""The last seconds of the signal as received, and each channel's quality."""

import re
import threading
from collections import defaultdict
from dataclasses import replace

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.arrays import Bools, Floats
from bci.channels import site_keys
from bci.dsp.conditioner import CONDITIONED_TYPES
from bci.live.signal_quality import ChannelQuality, Status, assess
from bci.live.trace_marks import RecentMarks

KEPT_SECONDS = 10
_BROW = re.compile(r"N|FP|AF|F[\dZ]|FT")


class SignalMonitor:
    def __init__(self, info: StreamInfo) -> None:
        self._info = info
        self._picks = info.indices_of(*CONDITIONED_TYPES)
        sites = site_keys(info.channels)
        self._near_eyes = [at for at, pick in enumerate(self._picks) if _BROW.match(sites[pick])]
        self._ring = np.empty((round(KEPT_SECONDS * info.sfreq), len(info.channels)))
        self._lock = threading.Lock()
        self._assessed = 0
        self._guarded = np.zeros(len(self._picks), dtype=bool)
        self._reported: set[tuple[str, Status]] = set()
        self.count = 0
        self.marks = RecentMarks()
        self.impedances: dict[str, float] = {}
        """In kΩ by channel, as the amplifier last measured them. Replaced whole."""
        self.quality: dict[str, ChannelQuality] = {}
        """Of the EEG and EOG channels, by name. Replaced every second."""

    def add(self, block: Floats) -> None:
        with self._lock:
            self.count += len(block)
            kept = block[-len(self._ring) :]
            self._ring[np.arange(self.count - len(kept), self.count) % len(self._ring)] = kept

    def add_guarded(self, bad: Bools) -> None:
        self._guarded |= bad.any(axis=0)

    def since(self, count: int) -> tuple[Floats, int]:
        """The samples after the first `count` that are still kept, and the new count."""
        with self._lock:
            first = max(count, self.count - len(self._ring), 0)
            return self._ring[np.arange(first, self.count) % len(self._ring)], self.count

    def new_faults(self) -> dict[Status, list[str]]:
        """Assesses a second once it is full. Gives each channel's fault the first time only."""
        second = round(self._info.sfreq)
        if self.count - self._assessed < second:
            return {}
        window, self._assessed = self.since(self.count - second)
        quality = {}
        faults: dict[Status, list[str]] = defaultdict(list)
        assessed = assess(window[:, self._picks], self._info.sfreq, self._near_eyes)
        for pick, each, guarded in zip(self._picks, assessed, self._guarded, strict=True):
            name = self._info.channels[pick]
            if self._info.types[pick] == "eog" and each.status == "noisy":
                each = replace(each, status="ok")  # blinks are what it is there for
            elif guarded and each.status in ("ok", "noisy"):
                each = replace(each, status="pop")
            quality[name] = each
            if each.status != "ok" and (name, each.status) not in self._reported:
                self._reported.add((name, each.status))
                faults[each.status].append(name)
        self.quality = quality
        self._guarded[:] = False
        return faults
