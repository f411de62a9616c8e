"""The settings of a subject's next visit: from their last one, or from a calibration's verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bci.engine.protocol import steered_axes
from bci.errors import InputError
from bci.planning.values import Values, changed, values_of, without
from bci.recording.folder import CONFIG
from bci.recording.history import Subject, Visit
from bci.settings import Settings
from bci.settings.loading import load_settings

_OF_ONE_VISIT = ("seed", "auto_advance", "source.speed", "calibration.earlier")
_OF_ONE_SUBJECT = ("subject", "gains.x", "gains.y", "decoder.exclude")


def for_new_subject(values: Values) -> dict[str, Any]:
    """The lab's set-up, without what belonged to the person before."""
    return without(values, *_OF_ONE_VISIT, *_OF_ONE_SUBJECT)


def after_last_visit(subject: Subject) -> dict[str, Any]:
    """Its cap, source, protocol, gains and decoder. A damaged visit gives way to the one before."""
    for visit in reversed(subject.visits):
        try:
            settings = load_settings(visit.folder / CONFIG)
        except InputError:
            continue
        if not visit.is_rehearsal:
            gains = dict(zip(("gains.x", "gains.y"), visit.gains or (), strict=False))
            return {
                **without(values_of(settings), *_OF_ONE_VISIT),
                **gains,
                "subject": subject.code,
            }
    raise InputError(f"No visit of {subject.code} has settings that can be read.")


def visits_with_decoder(subject: Subject, preset: str) -> list[Visit]:
    """The newest first. Those with another kind of EEG than the newest are left out."""
    visits = [
        visit
        for visit in reversed(subject.visits)
        if visit.preset == preset and visit.decoder and not (visit.problem or visit.is_rehearsal)
    ]
    return [visit for visit in visits if visit.origin == visits[0].origin]


@dataclass(frozen=True)
class BetterVisit:
    """What a calibration's verdict suggests in place of the visit as it was set up."""

    title: str
    detail: str
    values: Values
    keeps_decoder: bool


def better_visit(
    settings: Settings, recommendation: Mapping[str, Any] | None
) -> BetterVisit | None:
    """None where the visit is as it should be, or only another calibration could help."""
    values = without(values_of(settings), "calibration.earlier")
    match recommendation:
        case {"action": "calibrate_on_cues", "preset": preset}:
            detail = f"The subject then imagines movements on cues, for the decoder {preset}."
            return BetterVisit("Calibrate on cues", detail, _on_cues(values, preset), False)
        case {"action": "one_axis", "axes": ["x" | "y" as axis]} if steered_axes(settings) != axis:
            way = "left and right" if axis == "x" else "up and down"
            detail = f"The cursor then moves {way} only."
            return BetterVisit(
                f"Use {axis} alone", detail, {**values, "workspace.axes": axis}, True
            )
    return None


def _on_cues(values: Values, preset: str) -> dict[str, Any]:
    """The gains of the decoder before would mean nothing, and it may have needed no calibration."""
    kept = without(values, "gains.x", "gains.y", "calibration.on", "calibration.seconds")
    phases = [
        {**each, "task": "cues"} if each["task"] == "calibration" else each
        for each in values.get("protocol.phases", ())
    ]
    return changed(kept, {"decoder.preset": preset, "protocol.phases": phases})
