"""Whether some cues are enough for a fit, and in an order that a chance level can rely on."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bci.decoding.cued_fit import shuffled_names
from bci.decoding.cues import LEAST_CUES_A_SIDE, SIDES, Cue
from bci.errors import listing

_ENOUGH_A_SIDE = 15
_SHUFFLES = 499


def too_few_cues(cues: Sequence[Cue], axes: Sequence[str]) -> str | None:
    """What there is, in words, if some side has too few for a fit."""
    counts = _counts(cues, axes)
    return _in_words(counts) if min(counts.values()) < LEAST_CUES_A_SIDE else None


def cue_warnings(cues: Sequence[Cue], axes: Sequence[str]) -> list[str]:
    warnings = []
    if min((counts := _counts(cues, axes)).values()) < _ENOUGH_A_SIDE:
        warnings.append(
            f"The fit has only {_in_words(counts)} cues, so the decoder will be noisy. "
            "About 20 of each is a full calibration."
        )
    names, runs = shuffled_names(list(cues), _SHUFFLES), np.array([cue.run for cue in cues])
    for axis in axes:
        own = np.isin(names[0], SIDES[axis])
        sides, same_run = names[:, own], np.array([a == b for a, b in pairwise(runs[own])])
        changes = ((sides[:, 1:] != sides[:, :-1]) & same_run).sum(axis=1)
        if not changes[0]:
            warnings.append(
                f"No run holds both {listing(SIDES[axis])}, so they cannot be told from the "
                f"differences between runs, and {axis} cannot beat chance. Mix them in each run."
            )
        elif changes[0] < changes[1:].min():
            warnings.append(
                f"The cues {listing(SIDES[axis])} come in blocks, so a slow change in the EEG can "
                f"pass for them, and the chance level of {axis} is too low. Mix their order."
            )
    return warnings


def _counts(cues: Sequence[Cue], axes: Sequence[str]) -> dict[str, int]:
    counts = Counter(cue.name for cue in cues)
    return {side: counts[side] for axis in axes for side in SIDES[axis]}


def _in_words(counts: dict[str, int]) -> str:
    return listing(f"{count} {side}" for side, count in counts.items())
