"""The simulated subject's eyes and forearm."""

import numpy as np
from scipy import signal

from bci.arrays import Floats

EOG_CHANNELS = ("HEOG", "VEOG")
EMG_CHANNELS = ("EMG flexor", "EMG extensor")
_EOG_MICROVOLTS_PER_CM = 12.0  # at arm's length a centimetre is about a degree
_EOG_NOISE_MICROVOLTS = 3.0
_SACCADE_SECONDS = 0.02
_BLINK_SECONDS = 0.3
_BLINK_MICROVOLTS = (100.0, 400.0)
_BLINKS_A_SECOND = 0.25
_EMG_REST_MICROVOLTS = 3.0


class Eyes:
    """Gaze and blinks, on the two EOG channels and spread over the cap."""

    def __init__(self, sites: Floats, sfreq: float, seed: np.random.SeedSequence) -> None:
        self._sfreq = sfreq
        self._noise, self._blinks = map(np.random.default_rng, seed.spawn(2))
        from_eyes = np.arccos(np.clip(sites[:, 1], -1, 1))
        gaze = [
            [*(0.9 * sites[:, 0] * np.exp(-from_eyes / 1.0)), 1.0, 0.0],
            [*(0.6 * np.exp(-from_eyes / 1.08)), 0.0, 1.0],  # 14% of it reaches Cz
        ]
        self._gaze_patterns = _EOG_MICROVOLTS_PER_CM * np.array(gaze)
        self._blink_pattern = np.array([*(0.7 * np.exp(-from_eyes / 0.75)), 0.0, 1.0])
        pole = np.exp(-1 / (_SACCADE_SECONDS * sfreq))
        self._saccade = ([1 - pole], [1, -pole])
        self._state = np.zeros((1, 2))
        self._shape = np.hanning(round(_BLINK_SECONDS * sfreq))
        self._sample = 0
        self._blink_start, self._blink_size = -len(self._shape), 0.0
        self._wait = self._draw_wait()

    def generate(self, gaze: Floats, asked_to_blink: Floats) -> Floats:
        """(samples, the cap's channels and then the EOG) in µV."""
        gaze, self._state = signal.lfilter(*self._saccade, gaze, axis=0, zi=self._state)
        eyes = gaze @ self._gaze_patterns + np.outer(self._lid(asked_to_blink), self._blink_pattern)
        eyes[:, -2:] += _EOG_NOISE_MICROVOLTS * self._noise.standard_normal((len(gaze), 2))
        return np.asarray(eyes)

    def _lid(self, asked: Floats) -> Floats:
        samples = self._sample + np.arange(len(asked))
        self._sample += len(asked)
        lid = np.zeros(len(asked))
        while True:
            age = samples - self._blink_start
            during = (age >= 0) & (age < len(self._shape))
            lid[during] = self._blink_size * self._shape[age[during]]
            due = age >= np.where(asked > 0, self._sfreq, self._wait)
            if not due.any():
                return lid
            self._blink_start = int(samples[due.argmax()])
            self._blink_size = self._blinks.uniform(*_BLINK_MICROVOLTS)
            self._wait = self._draw_wait()

    def _draw_wait(self) -> float:
        return (0.5 + self._blinks.exponential(1 / _BLINKS_A_SECOND - 0.5)) * self._sfreq


class Forearm:
    """Noise that swells with the intent: the flexor to the left, the extensor to the right."""

    def __init__(self, muscle: float, seed: np.random.SeedSequence) -> None:
        self._muscle = muscle
        self._random = np.random.default_rng(seed)

    def generate(self, intent: Floats) -> Floats:
        effort = np.maximum(intent[:, :1] * [-1, 1], 0)
        size = _EMG_REST_MICROVOLTS * (1 + self._muscle * effort)
        return np.asarray(size * self._random.standard_normal(size.shape))
