import numpy as np
import pytest
from scipy import signal

from bci.settings.simulation import SimulationSettings
from bci.simulation.subject import SimulatedSubject


def eeg(target, rhythms):
    subject = SimulatedSubject(SimulationSettings(sfreq=100, rhythms=rhythms), seed=0)
    subject.watch(np.tile([0, 0, *target], (2000, 1)), "imagine")
    return subject.generate(2000)[:, [subject.info.channels.index(s) for s in ("C3", "CZ", "C4")]]


@pytest.mark.parametrize(
    ("target", "falls"),
    [((-13, 0), [2]), ((13, 0), [0]), ((0, 13), [0, 2]), ((0, -13), [1])],
)
def test_each_movement_lowers_the_rhythms_over_its_own_area(target, falls):
    def power(target):
        hz, spectrum = signal.welch(eeg(target, 1) - eeg(target, 0), 100, axis=0)
        return spectrum[(hz > 8) & (hz < 30)].sum(axis=0) / spectrum.sum(axis=0), spectrum.sum(0)

    (in_band, moving), (_, resting) = power(target), power((np.nan, np.nan))
    assert in_band.min() > 0.95  # so the rhythms change nothing else that the subject gives
    assert np.flatnonzero(moving < 0.3 * resting).tolist() == falls
    assert np.delete(moving / resting, falls).min() > 0.9
