"""The EEG that has nothing to do with the task."""

from typing import Protocol

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.electrodes import site_directions
from bci.simulation.head import CAP, patch, site

_PINK_MICROVOLTS = 14.0
_SENSOR_MICROVOLTS = 1.0
_SPREAD = 0.7
"""Radians over which the correlation of two sensors falls to 1/e."""
_RHYTHMS = (("POZ", 10.0, 8.0), ("C3", 11.0, 4.0), ("C4", 11.0, 4.0), ("CZ", 20.0, 2.0))
"""Site, Hz and µV: alpha, mu and beta."""
_OFFSET_MICROVOLTS = 300.0
_AHEAD_SAMPLES = 2048


class Background(Protocol):
    @property
    def channels(self) -> tuple[str, ...]: ...

    @property
    def sfreq(self) -> float: ...

    def enter(self, activity: str) -> None:
        """The subject is now asked to do this."""

    def generate(self, samples: int) -> Floats:
        """(samples, channels) in µV."""


class ColouredNoise:
    """White noise through a filter, scaled to unit variance."""

    def __init__(self, sections: Floats, channels: int, seed: np.random.SeedSequence) -> None:
        impulse = signal.unit_impulse(1 << 16)
        self._scale = 1 / np.linalg.norm(signal.sosfilt(sections, impulse))
        self._sections = sections
        self._state = np.zeros((len(sections), 2, channels))
        self._random = np.random.default_rng(seed)

    def generate(self, samples: int) -> Floats:
        white = self._random.standard_normal((samples, self._state.shape[2]))
        noise, self._state = signal.sosfilt(self._sections, white, axis=0, zi=self._state)
        return np.asarray(noise * self._scale)


class GeneratedBackground:
    """Spatially correlated 1/f noise with drift, rhythms, sensor noise and offsets."""

    channels = CAP

    def __init__(self, sfreq: float, seed: np.random.SeedSequence) -> None:
        self.sfreq = sfreq
        sites = site_directions(CAP)
        pink_seed, sensor_seed, *rhythm_seeds = seed.spawn(2 + len(_RHYTHMS))
        angles = np.arccos(np.clip(sites @ sites.T, -1, 1))
        self._mixing = _PINK_MICROVOLTS * np.linalg.cholesky(np.exp(-angles / _SPREAD)).T
        self._pink = ColouredNoise(_pink_sections(sfreq), len(sites), pink_seed)
        self._rhythms = [
            ColouredNoise(
                signal.butter(1, (hz - 1, hz + 1), "band", fs=sfreq, output="sos"), 1, own
            )
            for (_, hz, _), own in zip(_RHYTHMS, rhythm_seeds, strict=True)
        ]
        self._patterns = np.array([size * patch(sites, site(at), 0.5) for at, _, size in _RHYTHMS])
        self._random = np.random.default_rng(sensor_seed)
        self._offsets = _OFFSET_MICROVOLTS * self._random.standard_normal(len(sites))
        self._ahead = np.empty((0, len(sites)))

    def enter(self, activity: str) -> None:
        """It never repeats itself, so every phase can have the same source."""

    def generate(self, samples: int) -> Floats:
        # On short blocks, calling the filters would cost more than their work.
        if samples > len(self._ahead):
            self._ahead = np.vstack((self._ahead, self._fresh(max(samples, _AHEAD_SAMPLES))))
        block, self._ahead = self._ahead[:samples], self._ahead[samples:]
        return block

    def _fresh(self, samples: int) -> Floats:
        rhythms = np.hstack([rhythm.generate(samples) for rhythm in self._rhythms])
        sensors = _SENSOR_MICROVOLTS * self._random.standard_normal((samples, len(self._offsets)))
        brain = self._pink.generate(samples) @ self._mixing + rhythms @ self._patterns
        return np.asarray(brain + sensors + self._offsets)


def _pink_sections(sfreq: float) -> Floats:
    """Poles and zeros in turn give 1/f. The lowest pole has no zero close by, and gives drift."""
    poles_hz = np.array([0.005, 0.2, 2.0, 20.0])
    zeros_hz = np.array([0.063, 0.63, 6.3])
    poles, zeros = (np.exp(-2 * np.pi * hz / sfreq) for hz in (poles_hz, zeros_hz))
    return np.asarray(signal.zpk2sos(zeros, poles, 1.0))
