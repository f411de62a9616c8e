"""Suggesting the gains to start practice with."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.calibration.hit_chance import chance_hit_rate
from bci.calibration.newest_data import latest
from bci.clock import STEP_RATE, steps
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Stretch
from bci.decoding.quick_paths import Rows
from bci.decoding.rest import farthest, unexplained, wander
from bci.dsp.difference import Difference
from bci.engine.steering import cursor_axes
from bci.settings import Settings
from bci.tasks.cursor import reach_of

_LOWEST, _HIGHEST = 0.05, 4.0
_LAST_STEPS = steps(400.0)
_HALVINGS = 8
_COARSENING = 5
_MARGIN = 1.12
"""The EEG's noise changes by about this much from one part of a visit to the next."""
_OPTIMISM_SECONDS = 60.0
"""A decoder is quieter on its own calibration than later, and more so the shorter that is."""
_MINUTES_OFF_THE_WALLS = 0.9


def suggest_gains(
    decoder: Decoder, stretches: Sequence[Stretch], settings: Settings
) -> tuple[float, float]:
    """The highest gains at which a resting subject would hit few targets by luck.

    With a decoder of a path, the resting cursor must also stay off the walls in most minutes.
    Each axis gets the gain that makes it wander as far as the other. One that the decoder lacks
    gets 1.
    """
    axes = cursor_axes(decoder)
    placed = np.eye(2)[["xy".index(axis) for axis in axes]]
    seconds = sum(len(each.signals) for each in stretches) / STEP_RATE
    recent = latest(stretches, _LAST_STEPS)
    resting = _resting_output(decoder, recent)
    noise = resting * (_MARGIN + _OPTIMISM_SECONDS / seconds)
    size = np.maximum(wander(noise), 1e-9)

    def gains_for(log_wander: float) -> Floats:
        return np.asarray(np.clip(np.exp(log_wander) / size, _LOWEST, _HIGHEST))

    # The rhythms' noise adds up to a random walk, which only a far lower gain would keep in.
    minutes = farthest(resting * _MARGIN, 60.0) if decoder.method.calibrated_on == "path" else None

    def is_too_high(gains: Floats) -> bool:
        if minutes is not None:
            reached = np.quantile((minutes * gains).max(axis=1), _MINUTES_OFF_THE_WALLS)
            if reached >= reach_of(settings.workspace):
                return True
        chance = _coarse_chance((noise * gains) @ placed, settings, axes)
        return chance > settings.chance.acceptable_hit_rate

    low, high = np.log([0.01 * settings.workspace.size, settings.workspace.size])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_too_high(gains_for(middle)) else (middle, high)
    x, y = (gains_for(low).round(2) @ placed + ~placed.any(axis=0)).tolist()
    return x, y


def _resting_output(decoder: Decoder, stretches: Sequence[Stretch]) -> Floats:
    decoded = np.vstack([decoder.stage().process(each.signals) for each in stretches])
    moves = np.vstack([Difference().process(each.position) for each in stretches])
    return unexplained(decoded, STEP_RATE * moves, Rows.of(stretches, 0, 1).stretches)


def _coarse_chance(velocity: Floats, settings: Settings, axes: str) -> float:
    """The same task, played so many times as fast, takes that many times fewer steps."""
    targets, workspace = settings.targets, settings.workspace
    times = {
        "timeout_seconds": targets.timeout_seconds / _COARSENING,
        "dwell_seconds": targets.dwell_seconds / _COARSENING,
    }
    speed = {"max_speed": workspace.max_speed * _COARSENING}
    quick = {
        "targets": targets.model_copy(update=times),
        "workspace": workspace.model_copy(update=speed),
    }
    coarse = np.add.reduceat(velocity, np.arange(0, len(velocity), _COARSENING))
    return chance_hit_rate(coarse, settings.model_copy(update=quick), axes)
