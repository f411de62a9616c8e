"""Auditing a calibration, on the held-out output of its folds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Floats
from bci.calibration.audit.evidence import Evidence
from bci.calibration.audit.eyes import EyeAudit, audit_eyes
from bci.calibration.audit.muscles import MuscleAudit, audit_muscles
from bci.calibration.scoring import AnyFit
from bci.decoding.cues import directions_of
from bci.decoding.observation import Observation, TrainingData
from bci.decoding.running import RunningModel
from bci.decoding.streamed import held_out_velocity


@dataclass(frozen=True)
class Audit:
    eyes: EyeAudit
    muscles: MuscleAudit


def audit_fit(
    fit: AnyFit,
    observation: Observation,
    parts: Sequence[slice],
    picks: list[int],
    projection: Floats | None = None,
    eye_block: Observation | None = None,
) -> Audit:
    """`fit` is on the picked channels over `parts`, after the eye correction `projection`."""
    evidence = evidence_of_fit(fit, observation, parts, picks, projection)
    return Audit(audit_eyes(evidence, eye_block), audit_muscles(evidence))


def evidence_of_fit(
    fit: AnyFit,
    observation: Observation,
    parts: Sequence[slice],
    picks: list[int],
    projection: Floats | None = None,
) -> Evidence:
    rows = np.concatenate([np.arange(part.start, part.stop) for part in parts])
    models, axes = fit.fold_models, len(observation.axes)

    def data_of(signals: Floats) -> TrainingData:
        inputs = signals[:, picks] if projection is None else signals[:, picks] @ projection
        pairs = zip(fit.data.stretches, parts, strict=True)
        return replace(fit.data, stretches=[replace(s, signals=inputs[at]) for s, at in pairs])

    def placed(velocity: Floats) -> Floats:
        by_step = np.zeros((len(observation.signals), axes))
        by_step[rows] = velocity
        return by_step

    def decode(signals: Floats) -> Floats:
        return placed(held_out_velocity(fit.method, data_of(signals), fit.fold_steps, models))

    def decode_quickly(signals: Floats) -> Floats:
        return placed(RunningModel(fit.method, models[0], axes).through(data_of(signals)))

    intent = placed(intent_of(fit.data))
    return Evidence(
        observation, intent, picks, decode, projection is not None, decode_quickly=decode_quickly
    )


def intent_of(data: TrainingData) -> Floats:
    """Without its mean, which any drift of the output would go with."""
    if not (cues := data.cues):
        velocity = np.vstack([each.velocity for each in data.stretches])
        return np.asarray(velocity - velocity.mean(axis=0))
    directions = directions_of((cue.name for cue in cues), data.axes)
    for axis in directions.T:
        axis[axis != 0] -= axis[axis != 0].sum() / max(np.count_nonzero(axis), 1)
    intent = np.zeros((data.edges[-1], len(data.axes)))
    for cue, direction in zip(cues, directions, strict=True):
        intent[cue.start : cue.stop] = direction
    return intent
