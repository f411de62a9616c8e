"""Figures and states in the operator's words."""

import math

from bci.errors import BciError
from bci.live.snapshot import Snapshot

BADGES = {"simulated": "SIMULATED SUBJECT", "synthetic": "SYNTHETIC BOARD", "file": "FROM A FILE"}
DECODER_FILES = "Decoders (*.npz)"


def figure(value: float | None, form: str = ".2f") -> str:
    return (
        "–" if value is None or math.isnan(value) else format(value, f"z{form}").replace("-", "−")
    )


def failure_text(error: BaseException) -> str:
    return str(error) if isinstance(error, BciError) else f"{type(error).__name__}: {error}"


def hint(snapshot: Snapshot) -> str:
    """What the operator should do now."""
    if snapshot.phase.is_steered and snapshot.calibration is None:
        return "There is no decoder yet. Calibrate, or load one."
    if snapshot.state == "ready" and snapshot.phase.task.activity == "explore":
        return "Read the decoder’s verdict below. Press Start when the subject is ready."
    if snapshot.state == "ready":
        return "The subject sees the instruction. Press Start when they are ready."
    if snapshot.state == "paused":
        return "Paused. The EEG is still being recorded."
    if snapshot.phase.is_fit and not snapshot.fitting:
        return "There is no fit: see the log. Calibrate again, or load a decoder."
    return snapshot.phase.task.hint
