"""The part of the simulated EEG that follows the intent."""

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.settings.simulation import SimulationSettings
from bci.simulation.head import patch, site

_SOURCES = ("CP3", "FCZ")
"""Where the horizontal and the vertical intent show most."""
_WIDTH = 0.45
_LEAK_SECONDS = 4.0
_MICROVOLTS_PER_CM = 1.42


class BrainSignal:
    def __init__(self, settings: SimulationSettings, sites: Floats, sfreq: float) -> None:
        patterns = np.array([patch(sites, site(name), _WIDTH) for name in _SOURCES])
        self._patterns = settings.strength * _MICROVOLTS_PER_CM * patterns
        self._leak = ([1 / sfreq], [1, -np.exp(-1 / (_LEAK_SECONDS * sfreq))])
        self._state = np.zeros((1, 2))

    def generate(self, intent: Floats) -> Floats:
        """(samples, 2) in cm/s → (samples, channels) in µV."""
        position, self._state = signal.lfilter(*self._leak, intent, axis=0, zi=self._state)
        return np.asarray(position @ self._patterns)
