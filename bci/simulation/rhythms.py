"""Sensorimotor rhythms that fall as the simulated subject imagines a movement."""

import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.simulation.background import ColouredNoise
from bci.simulation.head import patch, site

_AREAS = ("C4", "C3", "CZ")
"""Where the left hand, the right hand and the feet show most."""
_RHYTHMS = (((10.0, 13.0), (7.0, 7.0, 2.5)), ((18.0, 26.0), (4.0, 4.0, 5.0)))
"""Mu and beta: the band in Hz, and the µV at each area."""
_WIDTH = 0.35
_FALL = 0.6
"""Of the amplitude, at full effort."""
_FULL_EFFORT_CM_A_SECOND = 8.0
_LAG_SECONDS = 0.1
_AHEAD_SAMPLES = 2048


class MotorRhythms:
    """To go left or right is to imagine that hand, up is both hands, and down is the feet."""

    def __init__(
        self, size: float, sites: Floats, sfreq: float, seed: np.random.SeedSequence
    ) -> None:
        self._sources = [
            ColouredNoise(signal.butter(2, band, "band", fs=sfreq, output="sos"), len(_AREAS), own)
            for (band, _), own in zip(_RHYTHMS, seed.spawn(len(_RHYTHMS)), strict=True)
        ]
        self._patterns = size * np.array([patch(sites, site(area), _WIDTH) for area in _AREAS])
        pole = np.exp(-1 / (_LAG_SECONDS * sfreq))
        self._lag = ([1 - pole], [1, -pole])
        self._state = np.zeros((1, len(_AREAS)))
        self._ahead = np.empty((0, len(_AREAS)))

    def generate(self, intent: Floats) -> Floats:
        """(samples, 2) in cm/s → (samples, channels) in µV."""
        x, y = intent.T / _FULL_EFFORT_CM_A_SECOND
        up = np.maximum(y, 0)
        wanted = np.column_stack((np.maximum(-x, 0) + up, np.maximum(x, 0) + up, np.maximum(-y, 0)))
        wanted /= np.maximum(wanted.max(axis=1, keepdims=True), 1)
        effort, self._state = signal.lfilter(*self._lag, wanted, axis=0, zi=self._state)
        return np.asarray((self._idling(len(intent)) * (1 - _FALL * effort)) @ self._patterns)

    def _idling(self, samples: int) -> Floats:
        # On short blocks, calling the filters would cost more than their work.
        if samples > len(self._ahead):
            count = max(samples, _AHEAD_SAMPLES)
            each = zip(self._sources, _RHYTHMS, strict=True)
            fresh = np.sum([source.generate(count) * sizes for source, (_, sizes) in each], axis=0)
            self._ahead = np.vstack((self._ahead, fresh))
        block, self._ahead = self._ahead[:samples], self._ahead[samples:]
        return block
