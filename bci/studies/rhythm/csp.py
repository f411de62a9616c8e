"""The usual decoder of left and right, as a yardstick: MNE's CSP with scikit-learn's LDA."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
from scipy import stats

from bci.arrays import Ints
from bci.calibration.chance import ALPHA
from bci.errors import InputError
from bci.studies.rhythm.epochs import RATE, TASK, TIMES, Trials, within

_BAND_HZ = (8.0, 30.0)
_COMPONENTS = 4


@dataclass(frozen=True)
class Yardstick:
    accuracy: float
    accuracy_chance: float
    """The 95th percentile of a guess that is right as often as the commoner hand occurs."""


def csp_accuracy(trials: Trials, folds: Sequence[Ints]) -> Yardstick:
    # These are slow to import, and the other studies do not need them.
    from mne.decoding import CSP
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline

    hand = trials.hand
    guessed = np.empty(len(hand))
    with mne.use_log_level("critical"):
        epochs = mne.filter.filter_data(trials.eeg, RATE, *_BAND_HZ)[..., within(TIMES, TASK)]
        for fold in folds:
            training = np.delete(np.arange(len(hand)), fold)
            if min((hand[training] > 0).sum(), (hand[training] < 0).sum()) < 2:
                raise InputError("CSP needs two trials of each hand outside every fold.")
            model = make_pipeline(CSP(_COMPONENTS, log=True), LinearDiscriminantAnalysis())
            guessed[fold] = model.fit(epochs[training], hand[training]).predict(epochs[fold])
    commoner = max(np.mean(hand > 0), np.mean(hand < 0))
    chance = stats.binom.ppf(1 - ALPHA, len(hand), commoner) / len(hand)
    return Yardstick(float(np.mean(guessed == hand)), float(chance))
