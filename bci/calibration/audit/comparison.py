"""The figures that papers give on the eyes. No verdict rests on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Floats
from bci.calibration.audit.eye_movements import working_eog, working_frontal
from bci.calibration.chance import Score
from bci.calibration.scoring import AnyFit, cross_validate, score, scores
from bci.calibration.weights import standardised_weights
from bci.decoding.observation import Observation, Stretch
from bci.decoding.paper.method import Paper
from bci.errors import InputError
from bci.settings import Settings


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
    share = _weight_share(eeg, eyes, settings) if eog else None
    return decoded, EyeComparison(eog_alone, rest[0] if rest else decoded, share)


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
