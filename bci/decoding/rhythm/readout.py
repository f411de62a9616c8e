"""From the contrasts' scores to a probability for each cue, and from those to a velocity."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from bci.arrays import Floats
from bci.decoding.cues import directions_of
from bci.decoding.method import Model
from bci.decoding.rhythm.covariances import BOTTOM, CLASSES, REST, TOP, CueCovariances
from bci.decoding.rhythm.stream import POWER_FLOOR, POWER_WINDOW
from bci.decoding.rhythm.tangent import run_offsets

SPEED = 3.4
"""cm/s along an axis: the RMS, over the calibration's movements, of each one's mean velocity."""

_STRIDE = 5
"""Neighbouring steps of a running mean say almost the same."""
_SHRINKAGE = 0.05
_SHARPNESS, _REST_BONUS = 1.5, 0.5
"""On the logits. Together they let rest win outright where it is the likeliest cue."""
_BALANCING_ROUNDS = 6
_MOST_SPEED = 20.0


def fit_readout(
    cues: CueCovariances, filters: Floats, weights: Floats, axes: tuple[str, ...]
) -> Model:
    """`filters` is (bands, channels, k), and `weights` (bands, k, contrasts)."""
    usable = np.flatnonzero(cues.usable)
    powers = [_running_power(filters.swapaxes(1, 2) @ cues.signals[index]) for index in usable]
    owners = np.repeat(usable, [each.shape[1] for each in powers])
    power, classes, runs = np.concatenate(powers, axis=1), cues.classes[owners], cues.runs[owners]
    usual = np.exp(np.log(power + 1e-300).mean(axis=1, keepdims=True)) + 1e-12
    scores = (np.log(power / usual + POWER_FLOOR) @ weights).sum(axis=0)
    scores -= run_offsets(scores, classes, runs)
    centre, scale = scores.mean(axis=0), scores.std(axis=0) + 1e-12
    scores = (scores - centre) / scale

    given = np.unique(classes)
    model = LinearDiscriminantAnalysis("lsqr", _SHRINKAGE, np.full(len(given), 1 / len(given)))
    model.fit(scores, classes)
    slopes, biases = model.coef_.T, model.intercept_
    if len(given) == 2:  # scikit-learn then gives only the second class against the first
        slopes, biases = np.hstack((0 * slopes, slopes)), np.append(0.0, biases)
    slopes, biases = _SHARPNESS * slopes, _SHARPNESS * biases + _REST_BONUS * (given == REST)
    if {REST, BOTTOM, TOP} <= set(given):
        biases = _level_at_rest(scores[classes == REST] @ slopes, biases)

    directions = directions_of((CLASSES[kind] for kind in given), axes)
    velocity = special.softmax(scores @ slopes + biases, axis=1) @ directions
    of_cues = [velocity[owners == cue].mean(axis=0) for cue in np.unique(owners[classes != REST])]
    speed = SPEED / max(np.sqrt(np.mean(np.square(of_cues))), SPEED / _MOST_SPEED)
    moving = given != REST
    levels = np.where(moving[:, None], model.means_[moving].mean(axis=0), model.means_)
    levels[:, 0] *= axes[0] != "x"  # so that x finds its zero anew in a long rest
    return {
        "filters": filters / np.sqrt(usual),
        "weights": weights / scale,
        "centre": centre / scale,
        "slopes": slopes,
        "biases": biases,
        "velocities": speed * directions,
        "levels": levels,
        "cues": [CLASSES[kind] for kind in given],
    }


def _running_power(outputs: Floats) -> Floats:
    """(bands, filters, steps) of one cue → (bands, some steps, filters), smoothed as online."""
    # Wrapping round stands in for what came before, which belongs to another cue.
    squares = np.pad(outputs**2, ((0, 0), (0, 0), (len(POWER_WINDOW) - 1, 0)), "wrap")
    windows = sliding_window_view(squares, len(POWER_WINDOW), axis=2)[:, :, ::_STRIDE]
    return np.asarray(np.einsum("bfsw,w->bsf", windows, POWER_WINDOW[::-1]))


def _level_at_rest(rest_logits: Floats, biases: Floats) -> Floats:
    """Rest looks more like feet than like hands. Make the last two cues equally likely there."""
    biases = biases.copy()
    for _ in range(_BALANCING_ROUNDS):
        # Where rest is told apart for certain, there is nothing to balance.
        likely = np.log(special.softmax(rest_logits + biases, axis=1).mean(axis=0)[-2:] + 0.01)
        biases[-2:] -= likely - likely.mean()
    return biases
