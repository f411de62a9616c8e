"""A simulated subject. It sees only the screen, and gives only its EEG."""

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.electrodes import site_directions
from bci.settings.simulation import SimulationSettings
from bci.simulation.artefacts import EMG_CHANNELS, EOG_CHANNELS, Eyes, Forearm
from bci.simulation.background import Background, GeneratedBackground
from bci.simulation.behaviour import BLINKING, GAZE, INTENT, Behaviour
from bci.simulation.brain import BrainSignal
from bci.simulation.real_background import RealBackground
from bci.simulation.rhythms import MotorRhythms


class SimulatedSubject:
    def __init__(self, settings: SimulationSettings, seed: int, variation: int = 0) -> None:
        """Another `variation` is the same subject with other noise."""
        seeds = np.random.SeedSequence([seed, variation]).spawn(5)
        behaviour, background, eyes, forearm, rhythms = seeds
        self._background: Background = (
            RealBackground(settings.background, seed, background)
            if settings.background
            else GeneratedBackground(settings.sfreq, background)
        )
        cap, sfreq = self._background.channels, self._background.sfreq
        sites = site_directions(cap)
        emg = EMG_CHANNELS if settings.emg or settings.muscle else ()
        self.info = StreamInfo(
            "simulated subject",
            (*cap, *EOG_CHANNELS, *emg),
            ("eeg",) * len(cap) + ("eog",) * len(EOG_CHANNELS) + ("emg",) * len(emg),
            sfreq,
            origin="simulated",
        )
        self._behaviour = Behaviour(settings, behaviour)
        self._brain = BrainSignal(settings, sites, sfreq)
        self._rhythms = (
            MotorRhythms(settings.rhythms, sites, sfreq, rhythms) if settings.rhythms else None
        )
        self._eyes = Eyes(sites, sfreq, eyes)
        self._forearm = Forearm(settings.muscle, forearm) if emg else None
        self._samples = 0
        self._step = -1
        self._action = np.zeros((1, 5))

    def watch(self, screen: Floats, activity: str) -> None:
        """`screen` is (steps, 4), and `activity` is what the subject is asked to do."""
        self._behaviour.watch(screen, activity)
        self._background.enter(activity)

    def generate(self, samples: int) -> Floats:
        """(samples, channels) in µV. Blocks longer than the reaction time open the loop."""
        if not samples:
            return np.empty((0, len(self.info.channels)))
        actions = self._actions_by_sample(samples)
        data = self._eyes.generate(actions[:, GAZE], actions[:, BLINKING])
        eeg = self._background.generate(samples) + self._brain.generate(actions[:, INTENT])
        if self._rhythms is not None:
            eeg += self._rhythms.generate(actions[:, INTENT])
        data[:, : eeg.shape[1]] += eeg
        if self._forearm is None:
            return data
        return np.hstack((data, self._forearm.generate(actions[:, INTENT])))

    def _actions_by_sample(self, samples: int) -> Floats:
        steps = ((self._samples + np.arange(samples)) * STEP_RATE // self.info.sfreq).astype(int)
        actions = np.vstack((self._action, self._behaviour.act(steps[-1] - self._step)))
        by_sample = actions[steps - self._step]
        self._samples, self._step, self._action = self._samples + samples, steps[-1], actions[-1:]
        return np.asarray(by_sample)
