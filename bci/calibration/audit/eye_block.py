"""The eye block: the correction that is learnt from it, and whether it can be used.

The idea is that of Kobler and others (2020): find the eyes' subspace in a block of its own, and
project it out. The tracking task would not do, since there gaze and intent move together.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from bci.arrays import Bools, Floats
from bci.calibration.audit.eye_movements import frontal_channels, working_eog, working_frontal
from bci.calibration.inputs import choose_inputs, working_inputs
from bci.clock import STEP_RATE, steps
from bci.decoding.observation import Observation
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.lags import Lags
from bci.dsp.stage import Chain, Stage
from bci.engine.protocol import plan_phases
from bci.errors import InputError
from bci.settings import Settings
from bci.tasks.eyes import is_test_fixation

MIN_SECONDS = 10
ADVISED_SECONDS = 120
_ENOUGH_SECONDS = 60
_BAND_HZ = 2.0  # where gaze shifts stand out most from 1/f noise
_DIRECTIONS = 3  # horizontal, vertical, blink
_REACTION_STEPS = steps(0.5)
_SOONEST_STEPS = steps(0.05)
_LEAST_FOLLOWED = 0.1


def held_out_steps(count: int) -> Bools:
    """Those of an eye block that the correction does not learn from, for the audit to test it."""
    return is_test_fixation(np.arange(count) - _SOONEST_STEPS)


def learn_eye_projection(block: Observation, picks: Sequence[int]) -> Floats:
    """(picks, picks): what removes the patterns of gaze shifts and blinks from the picked EEG."""
    eog, frontal = working_eog(block), working_frontal(block)
    _check_cap(len(eog) + len(frontal), len(picks))
    parts = block.usable(picks, STEP_RATE)
    if sum(part.stop - part.start for part in parts) < steps(MIN_SECONDS):
        raise InputError(f"the eye block has under {MIN_SECONDS} s of usable data")
    stretches = block.stretches(parts, range(len(block.channels)))
    learnt = np.concatenate([~held_out_steps(len(block.signals))[part] for part in parts])
    change = np.vstack([_change().process(each.signals) for each in stretches])[learnt]
    jumps = np.vstack(
        [Chain(_change(), Lags(_REACTION_STEPS)).process(each.position) for each in stretches]
    ).reshape(len(learnt), -1)[learnt]

    # What of the eye channels follows the dot is gaze. The largest part of the rest is blinks.
    # The frontal channels help out where the EOG is noisy or half dead.
    eyes = change[:, [*eog, *frontal]]
    gaze = jumps @ np.linalg.lstsq(jumps.T @ jumps, jumps.T @ eyes, rcond=1e-10)[0]
    if np.max(gaze.var(axis=0) / eyes.var(axis=0).clip(1e-12)) < _LEAST_FOLLOWED + 2 * _luck(jumps):
        raise InputError("the eyes did not follow the dot in the eye block")
    courses = np.hstack((_strongest(gaze, 2), _strongest(eyes - gaze, 1)))
    subspace = linalg.orth(change[:, picks].T @ courses)
    return np.asarray(np.eye(len(picks)) - subspace @ subspace.T)


def problem_before(
    channels: Sequence[str], types: Sequence[str], settings: Settings, *, only_fatal: bool = False
) -> str | None:
    """Why the planned eye block would be of no use on this cap, or (not fatal) of little."""
    blocks = [phase.steps or 0 for phase in plan_phases(settings) if phase.is_eye_block]
    if not blocks:
        return None
    channels, types = tuple(channels), tuple(types)
    try:
        picks = choose_inputs(channels, types, settings.decoder)[0]
    except InputError:
        return None  # the fit says that better
    try:
        _check_cap(types.count("eog") + len(frontal_channels(channels, types)), len(picks))
    except InputError as error:
        return f"The eye block cannot be used: {error}. Change the cap, or set eyes.seconds=0."
    seconds = min(blocks) / STEP_RATE
    return None if only_fatal and seconds >= MIN_SECONDS else _too_short(seconds)


def problem_after(block: Observation, settings: Settings) -> str | None:
    """Why the eye block that was just recorded is of no use or of little. Else None."""
    try:
        picks = choose_inputs(block.channels, block.types, settings.decoder)[0]
    except InputError:
        return None
    picks = working_inputs(block, picks)[0]
    try:
        learn_eye_projection(block, picks)
    except InputError as error:
        return f"The eye block cannot be used: {error}. Put that right, and repeat it."
    return _too_short(sum(part.stop - part.start for part in block.usable(picks, 1)) / STEP_RATE)


def _check_cap(eye_channels: int, inputs: int) -> None:
    if not eye_channels:
        raise InputError("the cap has no working EOG and no frontal channel")
    if inputs <= _DIRECTIONS:
        raise InputError(f"it needs more than {_DIRECTIONS} EEG channels")


def _too_short(seconds: float) -> str | None:
    if seconds >= _ENOUGH_SECONDS:
        return None
    outcome = (
        "is too short to use"
        if seconds < MIN_SECONDS
        else "leaves some of the gaze in the EEG, so the eyes may not be ruled out"
    )
    return f"An eye block of {seconds:.0f} s {outcome}. Set eyes.seconds={ADVISED_SECONDS}."


def _luck(regressors: Floats) -> float:
    """About the share of any noise in the band that these would explain."""
    return float(regressors.shape[1] / len(regressors))


def _change() -> Stage:
    return Chain(Difference(), low_pass(_BAND_HZ, 1))


def _strongest(signals: Floats, count: int) -> Floats:
    return np.asarray(np.linalg.svd(signals, full_matrices=False)[0][:, :count])
