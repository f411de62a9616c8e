"""Learning from the guided eye block what the eyes add to the EEG.

The idea is that of Kobler and others (2020): find the eyes' subspace in a block of its own, and
project it out. The tracking task would not do, since there gaze and intent move together.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from bci.arrays import Floats
from bci.calibration.eye_audit import eye_reference
from bci.clock import STEP_RATE, steps
from bci.decoding.observation import Observation
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.lags import Lags
from bci.dsp.stage import Chain, Stage
from bci.errors import InputError

MIN_SECONDS = 10
_BAND_HZ = 2.0  # where gaze shifts stand out most from 1/f noise
_DIRECTIONS = 3  # horizontal, vertical, blink
_REACTION_STEPS = steps(0.5)
_LEAST_FOLLOWED = 0.1


def learn_eye_projection(block: Observation, picks: Sequence[int]) -> Floats:
    """(picks, picks): what removes the patterns of gaze shifts and blinks from the picked EEG."""
    reference = eye_reference(block)
    if reference is None:
        raise InputError("the cap has no working EOG and no frontal channel")
    if len(picks) <= _DIRECTIONS:
        raise InputError(f"it needs more than {_DIRECTIONS} EEG channels")
    parts = block.usable(picks, STEP_RATE)
    if sum(part.stop - part.start for part in parts) < steps(MIN_SECONDS):
        raise InputError(f"the eye block has under {MIN_SECONDS} s of usable data")
    stretches = block.stretches(parts, range(len(block.channels)))
    change = np.vstack([_change().process(each.signals) for each in stretches])
    jumps = np.vstack(
        [Chain(_change(), Lags(_REACTION_STEPS)).process(each.position) for each in stretches]
    ).reshape(len(change), -1)

    # What of the eye channels follows the dot is gaze. The largest part of the rest is blinks.
    eyes = change[:, reference.picks]
    gaze = jumps @ np.linalg.lstsq(jumps, eyes, rcond=None)[0]
    if gaze.var(axis=0).sum() < _LEAST_FOLLOWED * eyes.var(axis=0).sum():
        raise InputError("the eyes did not follow the dot in the eye block")
    courses = np.hstack((_strongest(gaze, 2), _strongest(eyes - gaze, 1)))
    subspace = linalg.orth(change[:, picks].T @ courses)
    return np.asarray(np.eye(len(picks)) - subspace @ subspace.T)


def _change() -> Stage:
    return Chain(Difference(), low_pass(_BAND_HZ, 1))


def _strongest(signals: Floats, count: int) -> Floats:
    return np.asarray(np.linalg.svd(signals, full_matrices=False)[0][:, :count])
