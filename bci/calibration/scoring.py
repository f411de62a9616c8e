"""Cross-validating any method on a path or on cues, and scoring it against chance."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.calibration.chance import Score, chance_level, p_value, shifted_r
from bci.decoding.cued_fit import CuedFit, EyesRuledOut, HasParts, cue_scores
from bci.decoding.fit import Fit
from bci.decoding.method import DecoderMethod
from bci.decoding.observation import TrainingData
from bci.settings.decoder import DecoderSettings

AnyFit = Fit | CuedFit


def cross_validate(
    method: DecoderMethod,
    data: TrainingData,
    settings: DecoderSettings,
    eyes_ruled_out: EyesRuledOut | None = None,
) -> AnyFit:
    if isinstance(method, HasParts):
        return method.cross_validated(data, settings, eyes_ruled_out)
    return CuedFit(method, data, settings) if data.cues else Fit(method, data, settings)


def score(fit: AnyFit, shifts: int) -> Score:
    return scores([fit], shifts)[0]


def scores(fits: Sequence[AnyFit], shifts: int) -> list[Score]:
    """Of fits that differ only in their signals, and so can share the shifted paths."""
    if cued := [fit for fit in fits if isinstance(fit, CuedFit)]:
        return [_cued_score(fit, shifts) for fit in cued]
    on_paths = [fit for fit in fits if isinstance(fit, Fit)]
    return list(map(_path_score, on_paths, shifted_r(on_paths, shifts)))


def _path_score(fit: Fit, null: Floats) -> Score:
    null = _widened(null, fit.null_widening)
    return Score(fit.r, chance_level(null), p_value(fit.r, null), fit.r_squared)


def _cued_score(fit: CuedFit, shuffles: int) -> Score:
    r, accuracy = cue_scores(*fit.held_out(shuffles))
    null, lucky = (_widened(each[1:], fit.null_widening) for each in (r, accuracy))
    # A shuffle may give the true cues again, and rounding must not let the truth beat itself.
    p = p_value(r[0] - 1e-9, null)
    no_r_squared = np.full_like(p, np.nan)
    return Score(r[0], chance_level(null), p, no_r_squared, accuracy[0], chance_level(lucky))


def _widened(null: Floats, factor: float) -> Floats:
    if factor == 1:
        return null
    centre = null.mean(axis=0)
    return np.asarray(np.minimum(centre + factor * (null - centre), 1))
