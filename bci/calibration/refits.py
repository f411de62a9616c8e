"""Refitting on closed-loop trials, taking the intent as pointing at the target.

That is the idea of ReFIT: Gilja and colleagues (2012), Nature Neuroscience 15.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Floats
from bci.calibration.newest_data import latest
from bci.clock import STEP_RATE, steps
from bci.decoding.decoder import Decoder
from bci.decoding.fit import Fit
from bci.decoding.observation import Observation, Stretch, TrainingData
from bci.decoding.quick_paths import QuickOnPaths
from bci.errors import InputError
from bci.settings import Settings

_WINDOW_STEPS = steps(480.0)
_LEAST_SECONDS = 100
_LEAST_STRETCH_STEPS = steps(2.0)
_REACTION_STEPS = steps(0.2)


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
    """The same method, channels and eye correction, fitted on the latest eight minutes.

    The calibration fills up what the runs leave. The result keeps the calibration's report: in
    a closed loop the intent answers the decoder's own noise, so an r there would mean nothing.
    """
    observations = [calibration] if calibration else []
    observations += [_with_intended_path(run) for run in runs]
    stretches = [each for one in observations for each in _stretches(one, decoder)]
    stretches = latest(stretches, _WINDOW_STEPS, _LEAST_STRETCH_STEPS)
    if (seconds := sum(len(each.signals) for each in stretches) / STEP_RATE) < _LEAST_SECONDS:
        raise InputError(
            f"The decoder stays as it is: a refit needs {_LEAST_SECONDS} s of good EEG, and there "
            f"are {seconds:.0f} s so far."
        )
    data = TrainingData(stretches, tuple(decoder.channels), tuple(decoder.axes))
    if isinstance(decoder.method, QuickOnPaths):
        return replace(decoder, model=Fit(decoder.method, data, settings.decoder).model())
    return replace(decoder, model=decoder.method.fit(data))


def _with_intended_path(run: SteeredRun) -> Observation:
    """The subject answers the screen a moment after it changes."""
    reacted = np.pad(run.intent, ((_REACTION_STEPS, 0), (0, 0)))[: len(run.intent)]
    return replace(run.observation, position=np.cumsum(reacted, axis=0) / STEP_RATE)


def _stretches(observation: Observation, decoder: Decoder) -> list[Stretch]:
    picks = decoder.inputs_among(observation.channels, "the run")
    parts = observation.usable(picks, _LEAST_STRETCH_STEPS)
    return observation.stretches(parts, picks, decoder.eye_projection)
