"""The published regression's weights, in a form that compares across sensors."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.decoding.observation import Stretch
from bci.decoding.paper.method import Paper, published_fit
from bci.settings.decoder import DecoderSettings


def standardised_weights(stretches: Sequence[Stretch], settings: DecoderSettings) -> Floats:
    """(channels, lags, axes): `paper`'s weights, were each filtered signal of unit variance."""
    weights = published_fit(stretches, settings).model()["weights"]
    paper = Paper.from_settings(settings)
    slow = np.vstack([paper.slow_change().process(each.signals) for each in stretches])
    return np.asarray(weights * slow.std(axis=0)[:, None, None])


def sensor_strength(weights: Floats) -> Floats:
    """The published rank: the mean over lags of the weight vector's length."""
    return np.asarray(np.linalg.norm(weights, axis=2).mean(axis=1))
