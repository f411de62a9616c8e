"""A calibration's result in the operator's words: its scores, its verdicts and its advice."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bci.recording.history import is_another_subject
from bci.ui.wording import figure

CONTROL_MEANINGS = {
    "brain": "above chance, and neither eyes nor muscles explain it",
    "unproven": "above chance, but eyes or muscles cannot be ruled out",
    "artefact": "eyes or muscles explain it",
    "chance": "no better than chance",
}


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
