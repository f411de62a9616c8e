"""The two clocks: the engine's steps, and the machine's time that stamps samples."""

import ctypes
import sys
import time

STEP_RATE = 100
"""Steps a second of the decoder and the tasks."""


def steps(seconds: float) -> int:
    return round(seconds * STEP_RATE)


def now() -> float:
    """Seconds on the monotonic clock that every timestamp in a recording uses."""
    return time.perf_counter()


def wall_time() -> float:
    """Seconds since 1970, to within a microsecond on every system."""
    if sys.platform == "win32" and sys.version_info < (3, 13):
        # Here time.time moves in steps of 16 ms. BrainFlow stamps its samples with this call.
        ticks = ctypes.c_uint64()  # of 100 ns, since 1601
        ctypes.windll.kernel32.GetSystemTimePreciseAsFileTime(ctypes.byref(ticks))
        return (ticks.value - 116_444_736_000_000_000) / 1e7
    return time.time()


def minutes_seconds(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes}:{rest:02}"
