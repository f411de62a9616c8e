"""Suggesting the gains to start practice with."""

from collections.abc import Sequence

import numpy as np

from bci.analysis.hit_chance import chance_hit_rate
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Stretch
from bci.settings import Settings

_CANDIDATES = (0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0)
_LAST_STEPS = 12_000


def suggest_gains(
    decoder: Decoder, stretches: Sequence[Stretch], settings: Settings
) -> tuple[float, float]:
    """The highest gain at which the decoder's output would hit few targets by luck."""
    output = np.vstack([decoder.stage().process(each.signals) for each in stretches])
    best = _CANDIDATES[0]
    for gain in _CANDIDATES[1:]:
        chance = chance_hit_rate(gain * output[-_LAST_STEPS:], settings)
        if chance > settings.chance.acceptable_hit_rate:
            break
        best = gain
    return best, best
