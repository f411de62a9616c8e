"""Seeded signals, and ways to cut them."""

from itertools import cycle

import numpy as np
from hypothesis import strategies as st
from scipy import signal

from bci.decoding.observation import Observation
from bci.tasks.paths import generate_path

block_sizes = st.lists(st.integers(0, 130), min_size=1, max_size=8).filter(any)


def cut(data, sizes):
    start = 0
    for size in cycle(sizes):
        if start >= len(data):
            return
        yield data[start : start + size]
        start += size


def in_blocks(stage, data, sizes):
    return np.concatenate([stage.process(block) for block in cut(data, sizes)])


def slow_noise(samples, channels, seed=0):
    """About 10 µV, most of it slow, as in EEG."""
    white = np.random.default_rng(seed).standard_normal((samples, channels))
    return 2 * signal.lfilter([1], [1, -0.98], white, axis=0)


def scipy_low_pass(data):
    """The published filter in one go, at rest on the first sample."""
    sections = signal.butter(4, 1, fs=100, output="sos")
    rest = signal.sosfilt_zi(sections)[:, :, None] * data[0]
    return signal.sosfilt(sections, data, axis=0, zi=rest)[0]


def scipy_features(eeg):
    """(samples, channels × 12 lags) of the published chain."""
    slow = scipy_low_pass(np.diff(eeg, axis=0, prepend=eeg[:1]))
    padded = np.vstack((np.zeros((11, eeg.shape[1])), slow))
    lags = [padded[11 - lag : len(padded) - lag] for lag in range(12)]
    return np.stack(lags, axis=2).reshape(len(eeg), -1)


def planted_observation(seconds=60, channels=("C3", "Cz", "C4", "Pz"), strength=3.0, seed=0):
    """Noise in which the first two channels carry x and y."""
    path = generate_path(seconds * 100, 14, seed)
    signals = slow_noise(len(path), len(channels), seed)
    signals[:, :2] += strength * path
    types = tuple("eog" if "EOG" in name else "eeg" for name in channels)
    bad, starts = np.zeros(signals.shape, dtype=bool), np.zeros(len(path), dtype=bool)
    return Observation(tuple(channels), types, signals, bad, path, starts)
