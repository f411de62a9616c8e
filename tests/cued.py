"""Cued runs that share no code with the simulator, and a decoder that has only the contract."""

from dataclasses import dataclass

import mne
import numpy as np
from scipy import signal

import bci

SITES = ["C3", "C4", "Cz", "Pz", "FC3", "FC4"]
WAYS = {"left": (-1, 0), "right": (1, 0), "top": (0, 1), "bottom": (0, -1)}


def cued_raw(sides=("left", "right"), each=8, *, slow=0.0, rhythm=0.0, seed=0, sfreq=100.0):
    """1 s of rest before each 3 s cue. C3 and C4 carry x, and Cz carries y."""
    random = np.random.default_rng(seed)
    order = random.permutation(np.repeat(sides, each)).tolist()
    way = np.zeros((round(4 * sfreq * len(order)), 2))
    for number, side in enumerate(order):
        way[round((4 * number + 1) * sfreq) : round((4 * number + 4) * sfreq)] = WAYS[side]
    pattern = way @ np.array([[-1, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0]])
    drift, mu = random.normal(size=(2, *pattern.shape))
    band = signal.butter(2, (10, 14), "bandpass", fs=sfreq, output="sos")
    eeg = signal.lfilter([2], [1, -0.98], drift + slow * pattern, axis=0)
    eeg += 20 * signal.sosfilt(band, mu, axis=0) * np.exp(rhythm * pattern)
    raw = mne.io.RawArray(eeg.T * 1e-6, mne.create_info(SITES, sfreq, "eeg"), verbose=0)
    onsets = 4.0 * np.arange(len(order))
    marks = mne.Annotations(onsets, 1, "rest") + mne.Annotations(onsets + 1, 3, order)
    return raw.set_annotations(marks)


@dataclass(frozen=True)
class Power(bci.DecoderMethod):
    """Not linear, and with a model that nests."""

    name = "power"
    calibrated_on = "cues"

    memory: float = 0.95

    def fit(self, data):
        levels = np.vstack([Levels(self.memory).of(each.signals) for each in data.stretches])
        velocity = np.vstack([each.velocity for each in data.stretches])
        weights = np.linalg.lstsq(levels - levels.mean(axis=0), velocity, rcond=None)[0]
        return {"line": {"weights": weights, "centre": [levels.mean(axis=0)]}, "top": 9.0}

    def stream(self, model):
        return PowerStream(self.memory, model)


class Levels:
    def __init__(self, memory):
        self.memory, self.last, self.state = memory, None, None

    def of(self, signals):
        if self.last is None:
            self.last, self.state = signals[:1], np.full_like(signals[:1], 20)
        change, self.last = np.diff(signals, axis=0, prepend=self.last), signals[-1:].copy()
        smoothing = ([1 - self.memory], [1, -self.memory])
        power, self.state = signal.lfilter(*smoothing, change**2, axis=0, zi=self.state)
        return np.log(power + 1)


class PowerStream:
    def __init__(self, memory, model):
        self.levels, self.model = Levels(memory), model

    def process(self, signals, bad):
        line, top = self.model["line"], self.model["top"]
        return top * np.tanh((self.levels.of(signals) - line["centre"][0]) @ line["weights"] / top)
