"""Refitting on closed-loop trials, taking the intent as pointing at the target.

That is the idea of ReFIT: Gilja and colleagues (2012), Nature Neuroscience 15.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bci.arrays import Floats, true_runs
from bci.calibration.cue_checks import too_few_cues
from bci.calibration.newest_data import latest
from bci.clock import STEP_RATE, steps
from bci.decoding.cues import DIRECTIONS, LEAST_CUES_A_SIDE, SIDES, Cue
from bci.decoding.decoder import Decoder
from bci.decoding.fit import Fit
from bci.decoding.observation import Observation, Stretch, TrainingData
from bci.decoding.quick_paths import QuickOnPaths
from bci.engine.steering import cursor_axes
from bci.errors import InputError
from bci.settings import Settings

_WINDOW_STEPS = steps(480.0)
_LEAST_SECONDS = 100
_LEAST_STRETCH_STEPS = steps(2.0)
_REACTION_STEPS = steps(0.2)
_LEAST_CUE_STEPS, _CUE_STEPS = steps(1.0), steps(4.0)
_STRAIGHT = math.cos(math.radians(30))


@dataclass(frozen=True)
class SteeredRun:
    observation: Observation
    """Its position is the cursor's."""
    intent: Floats
    """(steps, axes): the velocity that the subject meant, as the task gives it."""


def still_needed(runs: Sequence[SteeredRun]) -> list[SteeredRun]:
    """Without those that later runs have pushed out of the refit's window."""
    lengths = [len(run.intent) for run in runs]
    return [run for index, run in enumerate(runs) if sum(lengths[index + 1 :]) < _WINDOW_STEPS]


def refit_on_runs(
    decoder: Decoder,
    runs: Sequence[SteeredRun],
    calibration: Observation | None,
    settings: Settings,
) -> Decoder:
    """The same method, options, channels and eye correction, fitted on the latest eight minutes.

    The calibration fills up what the runs leave. It counts in full where the runs lack something:
    true rests for a method on cues, or an axis. The result keeps the calibration's report: in a
    closed loop the intent answers the decoder's own noise, so an r there would mean nothing.
    """
    axes, on_cues = cursor_axes(decoder), decoder.method.calibrated_on == "cues"
    first_run = 1 + max((cue.run for cue in calibration.cues), default=0) if calibration else 0
    steered = [
        stretch
        for number, run in enumerate(runs, first_run)
        for stretch in _stretches(_with_intent(run, axes, number if on_cues else None), decoder)
    ]
    # A loaded decoder may meet a calibration that is not of its kind.
    suits = calibration and "".join(calibration.axes) == axes and (calibration.cues or not on_cues)
    calibrated = _stretches(calibration, decoder) if calibration and suits else []
    unsteered = [axis for axis in axes if not any(axis in run.observation.axes for run in runs)]
    if unsteered and not calibrated:
        raise InputError(f"The decoder stays as it is: no run has steered its {unsteered[0]} axis.")
    if on_cues or unsteered:
        stretches = calibrated + latest(steered, _WINDOW_STEPS, _LEAST_STRETCH_STEPS)
    else:
        stretches = latest(calibrated + steered, _WINDOW_STEPS, _LEAST_STRETCH_STEPS)
    if (seconds := sum(len(each.signals) for each in stretches) / STEP_RATE) < _LEAST_SECONDS:
        raise InputError(
            f"The decoder stays as it is: a refit needs {_LEAST_SECONDS} s of good EEG, and there "
            f"are {seconds:.0f} s so far."
        )
    data = TrainingData(stretches, tuple(decoder.model_channels), tuple(axes))
    if on_cues and (found := too_few_cues(data.cues, data.axes)):
        raise InputError(
            f"The decoder stays as it is: a refit needs {LEAST_CUES_A_SIDE} pushes to each side, "
            f"and there are {found} so far."
        )
    if isinstance(decoder.method, QuickOnPaths):
        return replace(decoder, model=Fit(decoder.method, data, settings.decoder).model())
    return replace(decoder, model=decoder.method.fit(data))


def cues_of_intent(intent: Floats, run: int) -> tuple[Cue, ...]:
    """A cue for each second or more in which the (steps, 2) intent keeps to one side, or rests.

    A slanting intent is no cue, and a long one is cut into several.
    """
    speed, cues = np.hypot(*intent.T), []
    for name, direction in DIRECTIONS.items():
        holds = speed == 0 if name == "rest" else intent @ direction > _STRAIGHT * speed
        for span in true_runs(holds):
            if (length := span.stop - span.start) >= _LEAST_CUE_STEPS:
                edges = np.linspace(span.start, span.stop, 1 + math.ceil(length / _CUE_STEPS))
                cues += [Cue(name, *ends, run) for ends in pairwise(edges.astype(int).tolist())]
    return tuple(sorted(cues, key=lambda cue: cue.start))


def _with_intent(run: SteeredRun, axes: str, cue_run: int | None) -> Observation:
    """The subject answers the screen a moment after it changes."""
    intent = np.zeros((len(run.intent), 2))
    columns = ["xy".index(axis) for axis in run.observation.axes]
    intent[_REACTION_STEPS:, columns] = run.intent[:-_REACTION_STEPS]
    position = np.cumsum(intent[:, ["xy".index(axis) for axis in axes]], axis=0) / STEP_RATE
    if cue_run is None:
        return replace(run.observation, position=position, axes=tuple(axes))
    wanted = {"rest", *(side for axis in axes for side in SIDES[axis])}
    cues = tuple(cue for cue in cues_of_intent(intent, cue_run) if cue.name in wanted)
    return replace(run.observation, position=position, axes=tuple(axes), cues=cues)


def _stretches(observation: Observation, decoder: Decoder) -> list[Stretch]:
    picks = decoder.inputs_among(observation.channels, "the run")
    whole = decoder.method.calibrated_on == "cues"
    parts = observation.usable(picks, _LEAST_STRETCH_STEPS, whole=whole)
    return observation.stretches(parts, picks, decoder.eye_projection, whole=whole)
