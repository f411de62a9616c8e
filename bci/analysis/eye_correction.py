"""Learning from the guided eye block what the eyes add to the EEG.

The idea is that of Kobler and others (2020): find the eyes' subspace in a block of its own, and
project it out. The tracking task would not do, since there gaze and intent move together.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from bci.analysis.eyes import eye_reference
from bci.arrays import Floats
from bci.clock import STEP_RATE, steps
from bci.decoding.observation import Observation
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.stage import Chain
from bci.errors import InputError

MIN_SECONDS = 10
_BAND_HZ = 5.0  # most of a gaze shift, and little of the rhythms
_DIRECTIONS = 3  # horizontal, vertical, blink
_REACTION = steps(0.5)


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
    change = np.vstack(
        [Chain(Difference(), low_pass(_BAND_HZ, 2)).process(block.signals[part]) for part in parts]
    )
    eeg, eyes = change[:, picks], change[:, reference.picks]
    # The guide is at the centre only while the subject is asked to blink.
    at_centre = ~np.vstack([block.position[part] for part in parts]).any(axis=1)
    blinking = at_centre & np.roll(at_centre, _REACTION)

    patterns = [_patterns(eeg[~at_centre], eyes[~at_centre], 2)]
    if blinking.sum() >= STEP_RATE:
        patterns.append(_patterns(eeg[blinking], eyes[blinking], 1))
    subspace = linalg.orth(np.vstack(patterns).T)
    return np.asarray(np.eye(len(picks)) - subspace @ subspace.T)


def _patterns(eeg: Floats, eyes: Floats, count: int) -> Floats:
    """(count, channels): how the eyes' strongest components show in the EEG."""
    components = np.linalg.svd(eyes, full_matrices=False)[0][:, :count]
    return np.asarray(components.T @ eeg)
