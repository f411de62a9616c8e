"""What a decoder would give with the subject at rest, as far as a calibration can tell."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.clock import STEP_RATE

_RESPONSE_SECONDS = (0.03, 0.1, 0.3, 1.0, 3.0, 12.0)
_WANDER_SECONDS = 4.0
_TRIAL_SECONDS = 15.0


def leaky_sum(values: Floats, steps: float) -> Floats:
    """The running sum down each column, forgetting with a time constant of `steps` rows."""
    return np.asarray(signal.lfilter([1.0], [1.0, -np.exp(-1 / steps)], values, axis=0))


def slow_responses(observed: Floats, stretches: Sequence[slice]) -> Floats:
    """Columns whose sums make up any slow linear response to the (steps, axes) velocity."""
    return np.vstack(
        [
            np.hstack([leaky_sum(observed[part], STEP_RATE * each) for each in _RESPONSE_SECONDS])
            for part in stretches
        ]
    )


def unexplained(decoded: Floats, observed: Floats, stretches: Sequence[slice]) -> Floats:
    """`decoded` less any slow linear response to `observed`. Both have a row for each step."""
    responses = slow_responses(observed, stretches)
    fit = np.linalg.lstsq(_travel(responses)[::10], _travel(decoded)[::10], rcond=None)[0]
    return np.asarray(decoded - responses @ fit)


def wander(velocity: Floats) -> Floats:
    """Per axis: how far this velocity carries a cursor in a few seconds, as an RMS in cm."""
    return np.asarray(np.sqrt(np.mean(_travel(velocity) ** 2, axis=0)))


def excursion(velocity: Floats) -> Floats:
    """Per axis: the farthest that this velocity takes a cursor in a typical trial's time, in cm.

    It is a median, so it foretells the chance hit rate where a few artefacts would rule an RMS.
    """
    return np.asarray(np.median(farthest(velocity, _TRIAL_SECONDS), axis=0))


def farthest(velocity: Floats, seconds: float) -> Floats:
    """(starts, axes): how far a cursor gets in this time, in cm, from every tenth step."""
    position = np.cumsum(velocity, axis=0)[::10] / STEP_RATE
    length = min(len(position), round(seconds * STEP_RATE / 10))
    spans = np.lib.stride_tricks.sliding_window_view(position, length, axis=0)
    return np.asarray(np.abs(spans - spans[..., :1]).max(axis=2))


def _travel(velocity: Floats) -> Floats:
    return leaky_sum(velocity, STEP_RATE * _WANDER_SECONDS) / STEP_RATE
