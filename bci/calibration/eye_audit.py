"""The eye audit: could the eyes explain what was decoded?"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bci.arrays import Floats
from bci.calibration.chance import Score
from bci.calibration.scoring import AnyFit, cross_validate, score, scores
from bci.calibration.weights import standardised_weights
from bci.channels import channel_key, unpadded
from bci.decoding.observation import Observation, Stretch
from bci.decoding.paper.method import Paper
from bci.errors import listing
from bci.settings import Settings

Verdict = Literal["clean", "suspect", "unknown"]
KEPT_SHARE = 0.7
"""Of r, which must survive the removal of the EOG."""
_FRONTAL = re.compile(r"^(FP[12Z]|AF[78]|F(7|8|9|10))$")


@dataclass(frozen=True)
class EyeReference:
    """The channels that stand for the eyes."""

    picks: list[int]
    is_eog: bool


@dataclass(frozen=True)
class EyeAudit:
    verdict: Verdict
    reason: str
    channels: tuple[str, ...] = ()
    stand_in: Verdict | None = None
    """What frontal EEG channels say, where they take the place of an EOG."""
    corrected: bool = False
    """The decoder has an eye correction."""
    eog_alone: Score | None = None
    without_eog: Score | None = None
    weight_share: Floats | None = None
    """Per axis: the EOG's share of the summed absolute weights, when it is added to the fit."""


def eye_reference(observation: Observation) -> EyeReference | None:
    working = observation.bad.mean(axis=0) < 0.5
    eog = [index for index in observation.indices_of("eog") if working[index]]
    frontal = [
        index
        for index in observation.indices_of("eeg")
        if working[index] and _FRONTAL.match(channel_key(observation.channels[index]))
    ]
    return EyeReference(eog or frontal, bool(eog)) if eog or frontal else None


def score_and_audit(
    fit: AnyFit,
    observation: Observation,
    parts: Sequence[slice],
    eeg: Sequence[Stretch],
    settings: Settings,
    *,
    corrected: bool,
) -> tuple[Score, EyeAudit]:
    """`fit` is on `eeg`, the decoder's inputs over `parts`. It shares the audit's shifts."""
    reference = eye_reference(observation)
    if reference is None:
        reason = "There is no working EOG, and no frontal channel to stand in."
        return score(fit, settings.chance.shifts), EyeAudit("unknown", reason)
    names = tuple(observation.channels[index] for index in reference.picks)
    eyes = observation.stretches(parts, reference.picks, whole=eeg[0].bad is not None)
    share = _weight_share(eeg, eyes, settings) if reference.is_eog else None

    eye_data = replace(fit.data, stretches=eyes, channels=names)
    fits = [fit, cross_validate(fit.method, eye_data, settings.decoder)]
    # After a correction the eyes are out already. Regressing them out on this task would take
    # the brain's signal too, since gaze and intent move together.
    if not corrected:
        cleaned = replace(fit.data, stretches=_regress_out(eeg, eyes, settings))
        fits.append(cross_validate(fit.method, cleaned, settings.decoder))
    decoded, eog_alone, *rest = scores(fits, settings.chance.shifts)
    without_eog = rest[0] if rest else decoded

    suspect, reason = _judge(observation.axes, decoded, eog_alone, without_eog, corrected)
    verdict: Verdict = "suspect" if suspect else "clean"
    audit = EyeAudit(verdict, reason, names, None, corrected, eog_alone, without_eog, share)
    if reference.is_eog:
        return decoded, audit
    stand_ins = listing(map(unpadded, names))
    reason = f"There is no EOG, so the frontal channels {stand_ins} stood in. {reason}"
    return decoded, replace(audit, verdict="unknown", stand_in=verdict, reason=reason)


def _judge(
    axes: Sequence[str], decoded: Score, eog_alone: Score, without_eog: Score, corrected: bool
) -> tuple[bool, str]:
    follows = np.array(eog_alone.above_chance) & (eog_alone.r > decoded.r / 2)
    survives = np.array(without_eog.above_chance) & (without_eog.r >= KEPT_SHARE * decoded.r)
    doubtful = [axis for axis, doubt in zip(axes, follows & ~survives, strict=True) if doubt]
    if doubtful:
        return True, (
            f"The eyes follow the path in {listing(doubtful)}, and the EEG does not hold up "
            "without them."
        )
    if not follows.any():
        return False, "The eyes alone do not explain the path."
    removal = "after the eye correction" if corrected else "once they are regressed out"
    return False, f"The eyes follow the path, but the EEG holds up {removal}."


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
