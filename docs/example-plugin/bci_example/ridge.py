"""A decoder: `fit` makes a model of named arrays, and `stream` runs it."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

import bci


@dataclass(frozen=True)
class Ridge(bci.DecoderMethod):
    """Ridge regression of the velocity on two slow bands of the EEG."""

    name = "ridge"
    title = "an example plug-in"
    calibrated_on = "path"

    penalty: float = 0.001  # --set decoder.options.penalty=0.1

    def fit(self, data: bci.TrainingData) -> dict:
        features = np.vstack([Bands().process(each.signals) for each in data.stretches])
        velocity = np.vstack([each.velocity for each in data.stretches])
        gram = features.T @ features
        gram += np.diag(self.penalty * gram.diagonal() + 1e-9)
        return {"weights": np.linalg.solve(gram, features.T @ velocity)}

    def stream(self, model: dict) -> bci.ModelStream:
        return RidgeStream(model["weights"])


class RidgeStream:
    """It has no `gap` method, so bci makes a new one wherever samples were lost."""

    def __init__(self, weights: np.ndarray) -> None:
        self.bands, self.weights = Bands(), weights

    def process(self, signals: np.ndarray, bad: np.ndarray) -> np.ndarray:
        return self.bands.process(signals) @ self.weights


class Bands:
    """The same causal filters in the fit and online. They keep their state between blocks."""

    FILTERS = tuple(signal.butter(1, hz, "bandpass", fs=100) for hz in [(0.05, 1), (1, 2)])

    def __init__(self) -> None:
        self.states = None

    def process(self, signals: np.ndarray) -> np.ndarray:
        if self.states is None:  # at rest on the first sample
            self.states = [np.outer(signal.lfilter_zi(*each), signals[0]) for each in self.FILTERS]
        bands = []
        for index, (b, a) in enumerate(self.FILTERS):
            band, self.states[index] = signal.lfilter(b, a, signals, axis=0, zi=self.states[index])
            bands.append(band)
        return np.hstack(bands)
