"""A subject that shares no code with the simulator: its own path, patterns and noise."""

import numpy as np
from scipy import signal

from bci.decoding.decoder import Decoder
from bci.decoding.fit import Fit
from bci.decoding.methods import method_for
from bci.decoding.observation import Stretch, TrainingData
from bci.settings.decoder import DecoderSettings
from tests.signals import slow_noise

CHANNELS = 8


def sine_path(steps, axes=2, seed=0):
    random = np.random.default_rng(seed)
    hz, phases = random.uniform(0.03, 0.35, (axes, 12)), random.uniform(0, 7, (axes, 12))
    return 2.3 * np.sin(2 * np.pi * hz * np.arange(steps)[:, None, None] / 100 + phases).sum(axis=2)


def velocity_of(path):
    return 100 * np.diff(path, axis=0, prepend=path[:1])


def brain(velocity, coding, delay=0):
    """(steps, CHANNELS) in µV."""
    velocity = np.pad(velocity, ((delay, 0), (0, 0)))[: len(velocity)]
    leaky = signal.lfilter([0.01], [1, -np.exp(-0.01 / 3)], velocity, axis=0)
    code = {
        "position": np.cumsum(velocity, axis=0) / 100,
        "leaky": leaky,
        "velocity": velocity,
        "both": leaky + velocity / 2,
    }[coding]
    return code @ np.random.default_rng(7).standard_normal((3, CHANNELS))[: velocity.shape[1]]


def background(steps, seed=0):
    """Noise of each channel's own, and a much larger one that all share."""
    noise = slow_noise(steps, CHANNELS + 1, seed)
    return noise[:, :-1] + 5 * noise[:, -1:]


def calibration(coding, *, strength=1.0, delay=0, seconds=200, axes=2):
    path = sine_path(100 * seconds, axes)
    return Stretch(background(len(path)) + strength * brain(velocity_of(path), coding, delay), path)


def fit_to(stretches, preset="fast", **settings):
    chosen = DecoderSettings(preset=preset, **settings)
    return Fit(method_for(chosen), TrainingData.unnamed(stretches), chosen)


def decoder_for(stretch, preset="fast"):
    fit = fit_to([stretch], preset)
    names = [f"E{index}" for index in range(stretch.signals.shape[1])]
    return Decoder(fit.method, names, list("xyz")[: len(fit.r)], fit.model())
