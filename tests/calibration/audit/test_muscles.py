import mne
import numpy as np
import pytest

import bci
from tests.signals import slow_noise

CAP = ["FC3", "FC4", "C5", "C3", "Cz", "C4", "C6", "CP3", "CP4"]
RIM = ["Fp1", "Fp2", "F7", "F8", "T7", "T8", "O1", "O2"]
SFREQ = 250


def calibrated(rhythm=0, jaw=0, arm=0):
    """A file of left and right cues, with each of these planted."""
    random = np.random.default_rng(0)
    sides = random.permutation([0, 1] * 15)
    time = np.arange(5 * SFREQ * len(sides)) / SFREQ
    cued = np.repeat(np.eye(2)[sides], 5 * SFREQ, axis=0) * (time % 5 >= 2)[:, None]
    names = [*CAP, *RIM, "EMG left", "EMG right"]
    data = slow_noise(len(time), len(names))

    def add(channels, signal):
        for pair, size in channels.items():
            data[:, [names.index(name) for name in pair]] += size * signal

    add({("C4", "C3"): rhythm}, np.sin(2 * np.pi * np.outer(time, [10, 11])) * (1 - 0.6 * cued))
    tension = random.standard_normal(cued.shape) * cued
    add({("T7", "T8"): jaw, ("C5", "C6"): jaw / 2, ("C3", "C4"): jaw / 5}, tension)
    add({("EMG left", "EMG right"): arm}, tension)
    types = ["emg" if "EMG" in name else "eeg" for name in names]
    raw = mne.io.RawArray(data.T / 1e6, mne.create_info(names, SFREQ, types), verbose=False)
    cues = [name for side in sides for name in ("rest", ("left", "right")[side])]
    onsets = 5 * np.arange(len(sides))[:, None] + [0, 2]
    raw.set_annotations(mne.Annotations(onsets.ravel(), [2, 3] * len(sides), cues))
    settings = {"decoder.options.prior": False, "decoder.folds": 3}
    result = bci.calibrate([raw], preset="rhythm", channels=CAP, settings=settings).calibration
    assert result["p"][0] <= 0.05
    return result["muscles"]


@pytest.mark.parametrize(
    ("planted", "verdict"),
    [({"rhythm": 8}, "clean"), ({"jaw": 20}, "suspect"), ({"rhythm": 8, "arm": 20}, "unknown")],
)
def test_a_rhythm_a_jaw_and_a_moving_arm_are_told_apart(planted, verdict):
    audit = calibrated(**planted)
    assert (audit["verdict"], audit["by_axis"]) == (verdict, [verdict])
    assert {"EMG left", "T7"} <= set(audit["channels"]) and "C3" not in audit["channels"]
