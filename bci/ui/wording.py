"""Figures and states in the operator's words."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from bci.errors import BciError, listing
from bci.live.snapshot import Snapshot
from bci.plugins import working_plugins
from bci.recording.history import is_another_subject
from bci.tasks.task import Task
from bci.ui.field_names import in_screen_words

BADGES = {"simulated": "SIMULATED SUBJECT", "synthetic": "SYNTHETIC BOARD", "file": "FROM A FILE"}
CONTROL_MEANINGS = {
    "brain": "above chance, and neither eyes nor muscles explain it",
    "unproven": "above chance, but eyes or muscles cannot be ruled out",
    "artefact": "eyes or muscles explain it",
    "chance": "no better than chance",
}
DECODER_FILES = "Decoders (*.npz)"


def figure(value: float | None, form: str = ".2f") -> str:
    return (
        "–" if value is None or math.isnan(value) else format(value, f"z{form}").replace("-", "−")
    )


@dataclass(frozen=True)
class AxisScore:
    """On cues it is the share that go the right way, and on a path r."""

    axis: str
    value: float | None
    chance: float | None
    p: float | None
    control: str
    """Empty where there is no such verdict."""
    is_share: bool

    @property
    def figure(self) -> str:
        return figure(self.value, ".0%" if self.is_share else ".2f")

    @property
    def words(self) -> str:
        return f"{self.figure} of cues" if self.is_share else f"r {self.figure}"

    @property
    def chance_words(self) -> str:
        return f"chance {figure(self.chance, '.0%' if self.is_share else '.2f')}"


def axis_scores(result: Mapping[str, Any]) -> list[AxisScore]:
    """From the keys of a calibration's result."""
    key = "r" if result.get("accuracy") is None else "accuracy"
    control = result.get("control") or [""] * len(result["r"])
    columns = (result["axes"], result[key], result[f"{key}_chance"], result["p"], control)
    return [AxisScore(*each, is_share=key != "r") for each in zip(*columns, strict=True)]


def failure_text(error: BaseException) -> str:
    if isinstance(error, BciError):
        return in_screen_words(str(error))
    return f"{type(error).__name__}: {error}"


def task_title(name: str) -> str:
    """A scored task's own title is only the number of its run, so its class names it."""
    task = working_tasks().get(name)
    if task is None:
        return name.replace("_", " ").capitalize()
    if task.score_name:
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", task.__name__).capitalize()
    return task.title


def task_on_axes(name: str, axes: str) -> str:
    return task_title(name) + ("" if axes == "xy" else f", {axes} only")


@cache
def working_tasks() -> dict[str, type[Task]]:
    found = working_plugins("task").items()
    return {name: each for name, each in found if isinstance(each, type) and issubclass(each, Task)}


def control_text(control: Iterable[tuple[str, str]]) -> str:
    """From each axis with its verdict."""
    verdicts = dict(control)
    if len(verdicts) > 1 and len(alike := set(verdicts.values())) == 1:
        return f"{listing(verdicts)}: {alike.pop()}"
    return ", ".join(f"{axis}: {verdict}" for axis, verdict in verdicts.items())


def decoder_advice(recommendation: Mapping[str, Any] | None) -> str:
    """Which decoder this person should use. Nothing where none has worked or is worth a try."""
    match recommendation:
        case {"action": "go_on", "preset": preset}:
            return f"Use {preset} with this person."
        case {"action": "one_axis", "preset": preset, "axes": [axis]}:
            return f"Use {preset} with this person, on {axis} alone."
        case {"action": "calibrate_on_cues", "preset": preset}:
            return f"Try {preset} with this person."
    return ""


def foreign_decoder(result: Mapping[str, Any], subject: str) -> str:
    """A warning where the calibration was of somebody else, and so says nothing of `subject`."""
    if not is_another_subject(whose := result.get("subject"), subject):
        return ""
    return f"This decoder and its score are of {whose}, not of {subject}."


def hint(snapshot: Snapshot, *, follows_fit: bool) -> str:
    """What the operator should do now."""
    if snapshot.recheck:
        return "Read the check of the last decoder below, and choose how to go on."
    if snapshot.phase.is_steered and snapshot.calibration is None:
        return "There is no decoder yet. Calibrate, or load one."
    if snapshot.state == "ready" and follows_fit:
        return "Read the decoder’s verdict below. Press Start when the subject is ready."
    if snapshot.state == "ready":
        return "The subject sees the instruction. Press Start when they are ready."
    if snapshot.state == "paused":
        return "Paused. The EEG is still being recorded."
    if snapshot.phase.is_fit and not snapshot.fitting:
        return "There is no fit: see the log. Calibrate again, or load a decoder."
    return snapshot.phase.task.hint
