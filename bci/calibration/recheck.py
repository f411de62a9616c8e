"""Does an earlier decoder still work? It is scored on the first minute of today's calibration.

It was fitted on another visit, so all of that minute is held out, and its chance level needs no
refits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bci.arrays import Floats, Ints
from bci.calibration.audit.evidence import Evidence
from bci.calibration.audit.eyes import audit_eyes
from bci.calibration.audit.muscles import audit_muscles
from bci.calibration.audit.of_fit import intent_of
from bci.calibration.chance import ALPHA, Score, chance_level, circular_shifts, p_value
from bci.calibration.control import Control, control_of
from bci.decoding.cued_fit import cue_scores, shuffled_names
from bci.decoding.cues import SIDES, directions_of, scored_steps
from bci.decoding.decoder import Decoder
from bci.decoding.fit import pearson
from bci.decoding.observation import Observation, TrainingData
from bci.dsp.filters import low_pass
from bci.errors import InputError, listing
from bci.settings import Settings

Choice = Literal["keep", "top_up", "afresh"]

_LEAST_PART_STEPS = 100
_LEAST_CUES_A_SIDE = 2
_LAG_STEPS = range(0, 151, 10)
"""By which a decoder's output may follow the path. A shifted path gets the same allowance."""


@dataclass(frozen=True)
class Recheck:
    seconds: float
    axes: tuple[str, ...]
    score: Score
    control: tuple[Control, ...]
    """Today's, for each axis."""
    advised: Choice
    advice: str


def recheck(
    decoder: Decoder, today: Observation, settings: Settings, eye_block: Observation | None = None
) -> Recheck:
    """Raises `InputError` where the decoder cannot run on today's cap, or the data is too poor."""
    if lacking := [axis for axis in today.axes if axis not in decoder.axes]:
        raise InputError(f"It has no {listing(lacking)} axis.")
    picks = decoder.inputs_among(today.channels, "today's cap")
    parts = today.usable(picks, _LEAST_PART_STEPS, whole=True)
    if not parts:
        raise InputError("Most of its electrodes were bad all through the check.")
    data = TrainingData(
        today.stretches(parts, picks, whole=True), tuple(decoder.model_channels), today.axes
    )
    rows = np.concatenate([np.arange(part.start, part.stop) for part in parts])
    columns = [decoder.axes.index(axis) for axis in today.axes]

    def decode(signals: Floats) -> Floats:
        pairs = zip(data.stretches, parts, strict=True)
        stretches = [replace(each, signals=signals[part][:, picks]) for each, part in pairs]
        velocity = decoder.start().through(replace(data, stretches=stretches))
        return _placed(velocity[:, columns], rows, len(signals))

    intent = _placed(intent_of(data), rows, len(today.signals))
    evidence = Evidence(today, intent, picks, decode, decoder.eye_projection is not None)
    scoring = _on_cues if data.cues else _on_path
    score = scoring(evidence.velocity[rows], data, settings)
    eyes, muscles = audit_eyes(evidence, eye_block), audit_muscles(evidence)
    control = tuple(map(control_of, score.above_chance, eyes.by_axis, muscles.by_axis))
    earlier = _earlier_control(decoder, today.axes)
    return Recheck(today.seconds, today.axes, score, control, *_advise(control, earlier, score.r))


def _advise(today: Sequence[str], earlier: Sequence[str], r: Floats) -> tuple[Choice, str]:
    """A minute seldom shows an artefact, so the verdict on its own calibration counts too."""
    if "artefact" in (*today, *earlier):
        return "afresh", "Calibrate afresh: eyes or muscles may be what this decoder reads."
    if "chance" not in today:
        return "keep", "Keep it: it is above chance today."
    if np.nan_to_num(r).min() > 0 and "chance" not in earlier:
        return "top_up", "Top it up: it leans the right way, but is not clearly above chance."
    return "afresh", "Calibrate afresh: it is no better than chance today."


def _earlier_control(decoder: Decoder, axes: Sequence[str]) -> list[str]:
    """A decoder from before there was such a verdict has p, and one audit of the eyes."""
    result = decoder.calibration
    eyes = result.get("eyes", {})
    is_suspect = "suspect" in (eyes.get("verdict"), eyes.get("stand_in"))
    control = result.get("control") or [
        "chance" if p is None or p > ALPHA else "artefact" if is_suspect else "unproven"
        for p in result.get("p", ())
    ]
    return [each for axis, each in zip(decoder.axes, control, strict=False) if axis in axes]


def _on_cues(velocity: Floats, data: TrainingData, settings: Settings) -> Score:
    names = shuffled_names(data.cues, settings.chance.shifts)
    sides = [side for axis in data.axes for side in SIDES[axis]]
    if min(np.count_nonzero(names[0] == side) for side in sides) < _LEAST_CUES_A_SIDE:
        raise InputError("The check had too few cues. Raise calibration.check_seconds.")
    directions = np.stack([directions_of(draw, data.axes) for draw in names.tolist()])
    outputs = np.stack([velocity[scored_steps(cue)].mean(axis=0) for cue in data.cues])
    r, accuracy = cue_scores(np.broadcast_to(outputs, directions.shape), directions)
    # A shuffle may give the true cues again, and rounding must not let the truth beat itself.
    p, lucky = p_value(r[0] - 1e-9, r[1:]), chance_level(accuracy[1:])
    return Score(
        r[0], chance_level(np.nan_to_num(r[1:])), p, np.full_like(p, np.nan), accuracy[0], lucky
    )


def _on_path(velocity: Floats, data: TrainingData, settings: Settings) -> Score:
    smoothing = settings.decoder.cutoff_hz, settings.decoder.order
    path = np.vstack([each.velocity for each in data.stretches])
    path, velocity = (low_pass(*smoothing).process(each) for each in (path, velocity))

    def best_r(shift: int) -> Floats:
        by_lag = [pearson(np.roll(path, shift + lag, axis=0), velocity) for lag in _LAG_STEPS]
        return np.asarray(np.nan_to_num(by_lag).max(axis=0))

    r = best_r(0)
    null = np.stack([best_r(shift) for shift in circular_shifts(len(path), settings.chance.shifts)])
    return Score(r, chance_level(null), p_value(r, null), np.full_like(r, np.nan))


def _placed(values: Floats, rows: Ints, length: int) -> Floats:
    by_step = np.zeros((length, values.shape[1]))
    by_step[rows] = values
    return by_step
