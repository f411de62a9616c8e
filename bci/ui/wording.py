"""Figures and states in the operator's words."""

import math

from bci.errors import BciError
from bci.live.snapshot import Snapshot

BADGES = {"simulated": "SIMULATED SUBJECT", "synthetic": "SYNTHETIC BOARD", "file": "FROM A FILE"}
DECODER_FILES = "Decoders (*.npz)"

_RUNNING_HINTS = {
    "check": "Fix any flagged electrode, then press Start.",
    "eyes": "The subject follows the dot, then blinks.",
    "calibration": "The subject watches the cursor, and imagines following it.",
    "fit": "Fitting the decoder. The EEG is still being recorded.",
    "practice": "Set the gains so that the subject reaches every edge.",
    "targets": "The subject steers to the targets.",
    "rest": "The next run starts by itself.",
    "done": "Writing the results.",
}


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
    if snapshot.state == "ready" and snapshot.phase.name == "practice":
        return "Read the decoder’s verdict below. Press Start when the subject is ready."
    if snapshot.state == "ready":
        return "The subject sees the instruction. Press Start when they are ready."
    if snapshot.state == "paused":
        return "Paused. The EEG is still being recorded."
    if snapshot.phase.name == "fit" and not snapshot.fitting:
        return "There is no fit: see the log. Calibrate again, or load a decoder."
    return _RUNNING_HINTS[snapshot.phase.name]
