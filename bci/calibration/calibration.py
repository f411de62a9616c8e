"""From an observation to a decoder, with its chance level, its audits and advice."""

from collections import Counter
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from bci.arrays import Floats
from bci.calibration.audit.comparison import score_and_compare, with_refits
from bci.calibration.audit.eye_block import learn_eye_projection
from bci.calibration.audit.eye_movements import working_eog
from bci.calibration.audit.eyes import audit_eyes
from bci.calibration.audit.of_fit import audit_fit, evidence_of_fit
from bci.calibration.chance import Score
from bci.calibration.control import Judgement
from bci.calibration.cue_checks import cue_warnings, too_few_cues
from bci.calibration.gains import suggest_gains
from bci.calibration.inputs import choose_inputs, working_inputs
from bci.calibration.scoring import AnyFit, cross_validate, score
from bci.calibration.weights import sensor_strength, standardised_weights
from bci.clock import STEP_RATE, steps
from bci.decoding.cued_fit import CuedFit
from bci.decoding.cues import LEAST_CUES_A_SIDE
from bci.decoding.decoder import Decoder
from bci.decoding.method import DecoderMethod
from bci.decoding.methods import method_for
from bci.decoding.observation import Observation, Stretch, TrainingData
from bci.decoding.streamed import LEAST_ROWS_A_STRETCH
from bci.dsp.reference import chosen_reference
from bci.errors import InputError, listing
from bci.jsontext import plain
from bci.settings import Settings

_ENOUGH_SECONDS = 120


@dataclass(frozen=True)
class Selection:
    """What of an observation a fit uses."""

    method: DecoderMethod
    picks: list[int]
    parts: list[slice]
    data: TrainingData
    """The picked channels over the parts, after the eye correction where there is one."""
    eye_projection: Floats | None
    warnings: list[str]
    observation: Observation
    eye_block: Observation | None

    @property
    def stretches(self) -> list[Stretch]:
        return list(self.data.stretches)

    def cross_validated(self, settings: Settings) -> AnyFit:
        return cross_validate(self.method, self.data, settings.decoder, self._eyes_ruled_out)

    def _eyes_ruled_out(self, fit: AnyFit) -> list[bool]:
        if not working_eog(self.observation):  # nothing else can, and the fit is spared
            return [False] * len(self.data.axes)
        evidence = evidence_of_fit(
            fit, self.observation, self.parts, self.picks, self.eye_projection
        )
        return [each == "clean" for each in audit_eyes(evidence, self.eye_block).by_axis]

    @property
    def seconds(self) -> float:
        return sum(part.stop - part.start for part in self.parts) / STEP_RATE


def calibrate(
    observation: Observation, settings: Settings, eye_block: Observation | None = None
) -> Decoder:
    """The decoder's `calibration` is what `bci calibrate --json` prints."""
    selection = select(observation, settings, eye_block)
    fit = selection.cross_validated(settings)
    decoded, compared = score_and_compare(
        fit, observation, selection.parts, settings, corrected=selection.eye_projection is not None
    )
    if np.isnan(decoded.r).all():
        raise InputError(
            f"Nothing can be fitted: the position ({listing(observation.axes)}) or the EEG never "
            "changes. Check that these are the right channels."
        )
    decoder = decoder_from(fit, selection)
    parts, projection = selection.parts, selection.eye_projection
    audit = audit_fit(fit, observation, parts, selection.picks, projection, eye_block)
    audit = replace(audit, eyes=with_refits(audit.eyes, decoded, compared, decoder.axes))
    fallback, on_cues = settings.decoder.fallback, isinstance(fit, CuedFit)
    judgement = Judgement(fit.method, decoder.axes, decoded.above_chance, audit, fallback, on_cues)
    result = _result(selection, decoder, decoded, judgement)
    result["eyes"] |= asdict(compared)
    if isinstance(fit, CuedFit) and fit.shares:
        result["shares"] = fit.shares
    if len(observation.axes) <= 2:
        inputs = observation.stretches(selection.parts, selection.picks)
        result["suggested_gains"] = suggest_gains(decoder, inputs, settings)
    reference = chosen_reference(observation.channels, observation.types, settings.channels)
    return replace(decoder, calibration=plain(result)).referenced(reference)


def decoder_from(fit: AnyFit, selection: Selection) -> Decoder:
    """With no result as yet."""
    channels, axes = list(fit.data.channels), list(fit.data.axes)
    return Decoder(fit.method, channels, axes, fit.model(), selection.eye_projection)


def preview(
    observation: Observation, settings: Settings, eye_block: Observation | None = None
) -> Score:
    """r against chance alone, for a calibration that is still under way."""
    fit = select(observation, settings, eye_block).cross_validated(settings)
    return score(fit, settings.chance.shifts)


def select(
    observation: Observation, settings: Settings, eye_block: Observation | None = None
) -> Selection:
    method = method_for(settings.decoder)
    on_cues = method.calibrated_on == "cues"
    if on_cues and not observation.cues:
        raise InputError(
            f'The decoder "{method.name}" is calibrated on cues, and this calibration has only a '
            "path. Calibrate on cues, or choose another preset."
        )
    picks, warnings = choose_inputs(observation.channels, observation.types, settings.decoder)
    picks, left_out = working_inputs(observation, picks)
    warnings += left_out
    parts = _usable_parts(observation, picks, method, settings)
    if 0 < (keep := settings.decoder.best_sensors) < len(picks):
        weights = standardised_weights(observation.stretches(parts, picks), settings.decoder)
        picks = [picks[rank] for rank in np.argsort(-sensor_strength(weights))[:keep]]
        warnings.append(
            f"The best {keep} sensors were ranked on this same calibration, so r is somewhat "
            "too high and p too low."
        )
    projection = None
    if eye_block is not None:
        try:
            projection = learn_eye_projection(eye_block, picks)
        except InputError as error:
            warnings.append(f"The decoder has no eye correction: {error}.")
    stretches = observation.stretches(parts, picks, projection, whole=on_cues)
    channels = tuple(observation.channels[index] for index in picks)
    data = TrainingData(stretches, channels, observation.axes)
    if observation.cues and (found := too_few_cues(data.cues, data.axes)):
        raise InputError(
            f"There are too few cues with good EEG: {found}. The fit needs {LEAST_CUES_A_SIDE} of "
            "each at the very least. Check the electrodes, and calibrate for longer or add runs."
        )
    return Selection(method, picks, parts, data, projection, warnings, observation, eye_block)


def _usable_parts(
    observation: Observation, picks: list[int], method: DecoderMethod, settings: Settings
) -> list[slice]:
    warm_up, whole = method.warm_up, method.calibrated_on == "cues"
    parts = observation.usable(picks, warm_up + LEAST_ROWS_A_STRETCH, whole=whole)
    usable = sum(part.stop - part.start for part in parts)
    needed = max(
        steps(settings.calibration.min_seconds),
        len(parts) * warm_up + settings.decoder.folds * LEAST_ROWS_A_STRETCH,
    )
    if usable < needed:
        raise InputError(
            f"There is too little calibration data: {usable / STEP_RATE:.1f} s of the "
            f"{observation.seconds:.1f} s have both a position and good EEG, and the fit needs "
            f"{needed / STEP_RATE:g} s at the very least. Check the electrodes, and calibrate "
            "for longer (calibration.seconds; the published length is 600 s)."
        )
    return parts


def _result(
    selection: Selection, decoder: Decoder, decoded: Score, judgement: Judgement
) -> dict[str, Any]:
    observation, cues = selection.observation, selection.data.cues
    warnings = [*selection.warnings, *decoder.model.get("warnings", ())]
    known = np.isfinite(observation.position).all(axis=1)
    bad_seconds = float((known & observation.bad[:, selection.picks].any(axis=1)).sum() / STEP_RATE)
    if bad_seconds:
        verb = "leaves out" if decoder.method.calibrated_on == "path" else "has"
        warnings.append(f"The fit {verb} {bad_seconds:.1f} s in which a channel was bad.")
    if cues:
        warnings += cue_warnings(cues, decoder.axes)
    elif selection.seconds < _ENOUGH_SECONDS:
        warnings.append(
            f"The fit has only {selection.seconds:.0f} s of data, so the decoder will be noisy. "
            "The published calibration has 600 s."
        )
    if still := [axis for axis, r in zip(decoder.axes, decoded.r, strict=True) if np.isnan(r)]:
        warnings.append(f"There is no r for {listing(still)}, which never changes.")
    return {
        "preset": decoder.method.name,
        "axes": decoder.axes,
        **asdict(decoded),
        "channels": decoder.channels,
        "seconds_used": selection.seconds,
        "seconds_left_out": observation.seconds - selection.seconds,
        "seconds_bad": bad_seconds,
        "cues": dict(Counter(cue.name for cue in cues)) or None,
        **asdict(judgement.audit),
        "control": judgement.control,
        "recommendation": asdict(judgement.recommendation),
        "advice": judgement.advice,
        "warnings": warnings,
    }
