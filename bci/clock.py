"""The two clocks: the engine's steps, and the machine's time that stamps samples."""

import time

STEP_RATE = 100
"""Steps a second of the decoder and the tasks."""


def steps(seconds: float) -> int:
    return round(seconds * STEP_RATE)


def now() -> float:
    """Seconds on the monotonic clock that every timestamp in a recording uses."""
    return time.perf_counter()


def minutes_seconds(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes}:{rest:02}"
