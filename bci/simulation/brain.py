"""The part of the simulated EEG that follows the intent."""

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

from bci.arrays import Floats
from bci.settings.simulation import SimulationSettings
from bci.simulation.head import patch, site

_WIDTH = 0.45
_LEAK_SECONDS = 4.0
_MICROVOLTS = {"position": (1.42, 0.0), "velocity": (0.0, 1.1), "both": (1.2, 0.7)}
"""For a cm of position, and for a cm/s of velocity."""


class BrainSignal:
    def __init__(self, settings: SimulationSettings, sites: Floats, sfreq: float) -> None:
        self._sites = sites
        self._sources = np.array([site(name) for name in settings.sources])
        self._sizes = settings.strength * np.array(_MICROVOLTS[settings.coding])
        self._leak = ([1 / sfreq], [1, -np.exp(-1 / (_LEAK_SECONDS * sfreq))])
        self._state = np.zeros((1, 2))
        self._degrees_a_second = settings.change / 60
        self._samples_a_second = round(sfreq)
        self._samples = 0
        self._patterns = self._patterns_at(0)

    def generate(self, intent: Floats) -> Floats:
        """(samples, 2) in cm/s → (samples, channels) in µV."""
        position, self._state = signal.lfilter(*self._leak, intent, axis=0, zi=self._state)
        code = self._sizes[0] * position + self._sizes[1] * intent
        if not self._degrees_a_second:
            return np.asarray(code @ self._patterns)
        # The sources move at whole seconds, wherever the blocks are cut.
        second, parts = self._samples_a_second, []
        for part in np.split(code, range(second - self._samples % second, len(code), second)):
            parts.append(part @ self._patterns)
            self._samples += len(part)
            if self._samples % second == 0:
                self._patterns = self._patterns_at(self._samples // second)
        return np.vstack(parts)

    def _patterns_at(self, seconds: int) -> Floats:
        """The sources shift sideways, about the axis from the back of the head to the nose."""
        shift = Rotation.from_euler("y", self._degrees_a_second * seconds, degrees=True)
        return np.array(
            [patch(self._sites, centre, _WIDTH) for centre in shift.apply(self._sources)]
        )
