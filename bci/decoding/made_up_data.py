"""Made-up training data on which any method has something to find."""

import numpy as np
from scipy import signal

from bci.clock import STEP_RATE, steps
from bci.decoding.cues import SIDES, Cue, path_of
from bci.decoding.method import DecoderMethod
from bci.decoding.observation import Stretch, TrainingData

_SITES = ("C3", "C4", "CZ", "FC3", "FC4", "CP3", "CP4", "PZ")
_REST, _CUE = steps(1.0), steps(3.0)
_CUES_A_STRETCH = 16


def made_up_data(method: DecoderMethod, axes: tuple[str, ...], seed: int) -> TrainingData:
    """Two stretches in which slow potentials and a 10 Hz rhythm both follow the velocity."""
    channels = tuple(method.sensors) or _SITES
    slow_pattern, rhythm_pattern = np.random.default_rng(0).normal(
        size=(2, len(axes), len(channels))
    )
    random, length = np.random.default_rng(seed + 1), _CUES_A_STRETCH * (_REST + _CUE)
    sides = [side for axis in axes for side in SIDES[axis]]
    band = signal.butter(2, (9, 13), "bandpass", fs=STEP_RATE, output="sos")
    stretches = []
    for run in range(2):
        cues = []
        for number, place in enumerate(random.permutation(_CUES_A_STRETCH)):
            start = number * (_REST + _CUE) + _REST
            side = sides[place % len(sides)]
            cues += [Cue("rest", start - _REST, start, run), Cue(side, start, start + _CUE, run)]
        position = path_of(cues, length, axes)
        way = np.sign(np.diff(position, axis=0, prepend=0))
        slow, fast = random.normal(size=(2, length, len(channels)))
        signals = signal.lfilter([2], [1, -0.98], slow + 0.1 * way @ slow_pattern, axis=0)
        signals += 20 * signal.sosfilt(band, fast, axis=0) * np.exp(0.3 * way @ rhythm_pattern)
        if method.calibrated_on == "cues":
            stretches.append(Stretch(signals, position, tuple(cues), np.zeros(signals.shape, bool)))
        else:
            stretches.append(Stretch(signals, position))
    return TrainingData(stretches, channels, axes)
