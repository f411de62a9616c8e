"""The refits that papers give on the eyes. They can make a verdict worse, and never better."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Floats
from bci.calibration.audit.eye_inquiry import WITH_A_BLOCK
from bci.calibration.audit.eye_movements import working_eog, working_frontal
from bci.calibration.audit.eyes import EyeAudit, stood_in
from bci.calibration.audit.verdict import Verdict
from bci.calibration.chance import Score
from bci.calibration.scoring import AnyFit, cross_validate, score, scores
from bci.calibration.weights import standardised_weights
from bci.decoding.observation import Observation, Stretch
from bci.decoding.paper.method import Paper
from bci.errors import InputError, listing
from bci.settings import Settings

_KEPT_SHARE = 0.7
"""Of r, which must survive the removal of the EOG."""


@dataclass(frozen=True)
class EyeComparison:
    eog_alone: Score | None = None
    without_eog: Score | None = None
    """Of the EEG after the eye correction, or else with the EOG regressed out."""
    weight_share: Floats | None = None
    """Per axis: the EOG's share of the summed absolute weights, when it is added to the fit."""


def score_and_compare(
    fit: AnyFit,
    observation: Observation,
    parts: Sequence[slice],
    settings: Settings,
    *,
    corrected: bool,
) -> tuple[Score, EyeComparison]:
    """`fit` is over `parts`, and shares the comparison's shifts. A method for cues gets none."""
    eog = working_eog(observation)
    picks = eog or working_frontal(observation)
    if not picks or fit.method.calibrated_on == "cues":
        return score(fit, settings.chance.shifts), EyeComparison()
    eeg, eyes = fit.data.stretches, observation.stretches(parts, picks)
    names = tuple(observation.channels[index] for index in picks)
    others = [replace(fit.data, stretches=eyes, channels=names)]
    if not corrected:
        others.append(replace(fit.data, stretches=_regress_out(eeg, eyes, settings)))
    try:
        fits = [fit, *(cross_validate(fit.method, each, settings.decoder) for each in others)]
    except InputError:  # a method may need channels of its own
        return score(fit, settings.chance.shifts), EyeComparison()
    decoded, eog_alone, *rest = scores(fits, settings.chance.shifts)
    del fits, others  # the next fit needs the memory
    share = _weight_share(eeg, eyes, settings) if eog else None
    return decoded, EyeComparison(eog_alone, rest[0] if rest else decoded, share)


def with_refits(
    audit: EyeAudit, decoded: Score, compared: EyeComparison, axes: Sequence[str]
) -> EyeAudit:
    """Suspect too where the eyes alone do half as well, and a fit without them falls away.

    A decoder may find the gaze in the whole cap better than two frontal differences show it.
    """
    alone, without = compared.eog_alone, compared.without_eog
    if alone is None or without is None or audit.corrected:
        return audit
    follows = np.array(alone.above_chance) & (alone.r > decoded.r / 2)
    survives = np.array(without.above_chance) & (without.r >= _KEPT_SHARE * decoded.r)
    doubts = follows & ~survives & decoded.above_chance & (np.array(audit.by_axis) != "suspect")
    if not doubts.any():
        return audit
    where = listing(np.array(axes)[doubts].tolist())
    reason = f"The eyes follow the task in {where}, and a fit without them does not hold up."
    by_axis: tuple[Verdict, ...] = tuple(
        "suspect" if doubt else was for doubt, was in zip(doubts, audit.by_axis, strict=True)
    )
    if audit.stand_in:
        reason = audit.reason if audit.stand_in == "suspect" else stood_in(audit, reason)
        return replace(audit, by_axis=by_axis, stand_in="suspect", reason=reason)
    reason = f"{audit.reason} {reason}" if audit.verdict == "suspect" else reason
    return replace(audit, by_axis=by_axis, verdict="suspect", reason=reason, advice=WITH_A_BLOCK)


def _regress_out(
    eeg: Sequence[Stretch], eyes: Sequence[Stretch], settings: Settings
) -> list[Stretch]:
    """The coefficients come from the slow band that is decoded, where drift has no say."""
    paper = Paper.from_settings(settings.decoder)
    slow_eeg, slow_eyes = (
        np.vstack([paper.slow_change().process(each.signals) for each in stretches])
        for stretches in (eeg, eyes)
    )
    leak = np.linalg.lstsq(slow_eyes, slow_eeg, rcond=None)[0]
    return [
        replace(brain, signals=brain.signals - eye.signals @ leak)
        for brain, eye in zip(eeg, eyes, strict=True)
    ]


def _weight_share(eeg: Sequence[Stretch], eyes: Sequence[Stretch], settings: Settings) -> Floats:
    both = [
        Stretch(np.hstack((brain.signals, eye.signals)), brain.position)
        for brain, eye in zip(eeg, eyes, strict=True)
    ]
    size = np.abs(standardised_weights(both, settings.decoder)).sum(axis=1)
    total = size.sum(axis=0)
    return np.asarray(size[eeg[0].signals.shape[1] :].sum(axis=0) / np.where(total, total, np.nan))
