"""The subject's frames: how many were late, and how long each block took to reach the screen."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

_LATE_FRAMES = 1.5
_RECORD_SECONDS = 5.0
_RECENT_BLOCKS = 1000


class FrameLog:
    """Hands `record` the details of a `display` marker every few seconds, and at each phase."""

    def __init__(self, frame_seconds: float, record: Callable[[dict[str, Any]], None]) -> None:
        self.frames = 0
        self.late_frames = 0
        self._frame_seconds = frame_seconds
        self._record = record
        self._lock = threading.Lock()
        self._recent: deque[float] = deque(maxlen=_RECENT_BLOCKS)
        self._last_end: float | None = None
        self._arrival: float | None = None
        self._phase = ""
        self._since = 0.0
        self._recorded = (0, 0)
        self._latencies: list[float] = []
        self._smoothing = 0.0

    def recent_latency_ms(self, percentile: float) -> float | None:
        return float(np.percentile(self._recent, percentile)) if self._recent else None

    def painted(self, end: float, arrival: float, phase: str, smoothing: float) -> None:
        """A paint that ended at `end` showed the samples up to `arrival`."""
        if phase != self._phase or end - self._since >= _RECORD_SECONDS:
            self.flush()
            self._phase, self._since = phase, end
        with self._lock:
            self.frames += 1
            if self._last_end is not None:
                self.late_frames += end - self._last_end > _LATE_FRAMES * self._frame_seconds
            if arrival != self._arrival:
                self._latencies.append(round(1000 * (end - arrival), 1))
                self._recent.append(self._latencies[-1])
            self._last_end, self._arrival = end, arrival
            self._smoothing += smoothing

    def flush(self) -> None:
        """Safe on any thread."""
        with self._lock:
            if frames := self.frames - self._recorded[0]:
                self._record(
                    {
                        "frames": frames,
                        "late_frames": self.late_frames - self._recorded[1],
                        "frame_ms": round(1000 * self._frame_seconds, 2),
                        "latency_ms": self._latencies,
                        "smoothing_ms": round(1000 * self._smoothing / frames, 1),
                        "phase": self._phase,
                    }
                )
            self._recorded = (self.frames, self.late_frames)
            self._latencies, self._smoothing = [], 0.0
