"""What the sensorimotor rhythms did during a calibration on cues."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from bci.arrays import Bools, Floats, centred_unit
from bci.calibration.chance import chance_level
from bci.clock import STEP_RATE, steps
from bci.decoding.cued_fit import shuffled_names
from bci.decoding.cues import DIRECTIONS, Cue, directions_of, scored_steps
from bci.decoding.decoder import Decoder
from bci.decoding.observation import Observation
from bci.errors import InputError

BANDS = {"mu": (8.0, 14.0), "beta": (14.0, 30.0)}
FREQUENCIES = np.arange(4.0, 31.0, 2.0)
"""Hz. The resampler's filter takes away what lies above."""

_WINDOW = steps(0.5)
_BEFORE = steps(1.0)
_BIN = steps(0.25)
_SHUFFLES = 199
_MOST_BAD_SHARE = 0.2
_LEAST_FOR_AN_AVERAGE = 4


@dataclass(frozen=True)
class Rhythms:
    """Power is that of the EEG against its average, and changes are in % of the baseline."""

    channels: list[str]
    axes: list[str]
    baseline: str
    """`rest`, or `all cues` where there is no rest."""
    times: Floats
    """Seconds from the cue."""
    courses: dict[str, Floats]
    """By cue: (times, bands, channels)."""
    course_errors: dict[str, Floats]
    """Their standard errors over the cues."""
    changes: dict[str, Floats]
    """By cue: (bands, channels), over its scored part."""
    r_squared: Floats
    """(axes, channels, frequencies): of log power with the side of the axis's cues."""
    r_squared_chance: Floats
    """Per axis: the 95th percentile of the largest of them, under shuffled cues."""
    patterns: Floats
    """(axes, bands, channels): dB of power for one standard deviation of the decoded velocity."""


def measure_rhythms(observation: Observation, decoder: Decoder) -> Rhythms:
    picks = [
        index
        for index in observation.indices_of("eeg")
        if observation.bad[:, index].mean() <= _MOST_BAD_SHARE
    ]
    cues = [
        cue for cue in observation.cues if len(observation.signals[scored_steps(cue)]) > _WINDOW
    ]
    if not picks or len({cue.name for cue in cues} - {"rest"}) < 2:
        raise InputError("There are too few good channels or cues to show the rhythms.")
    eeg = observation.signals[:, picks]
    if len(picks) >= _LEAST_FOR_AN_AVERAGE:
        eeg = eeg - eeg.mean(axis=1, keepdims=True)
    power = np.stack([_band_power(eeg, band) for band in BANDS.values()], axis=1)
    by_cue = np.stack([_log(power[scored_steps(cue)].mean(axis=0)) for cue in cues])
    names = np.array([cue.name for cue in cues])
    at_rest: Bools = names == "rest"
    baseline = by_cue[at_rest if at_rest.any() else ~at_rest].mean(axis=0)
    sides = [name for name in DIRECTIONS if name != "rest" and name in names]
    times, courses, errors = _courses(power, cues, sides, bool(at_rest.any()))
    return Rhythms(
        [observation.channels[index] for index in picks],
        list(observation.axes),
        "rest" if at_rest.any() else "all cues",
        times,
        courses,
        errors,
        {name: _percent(by_cue[names == name].mean(axis=0) - baseline) for name in sides},
        *_r_squared(eeg, cues, observation.axes),
        _patterns(by_cue, _outputs(observation, decoder, cues), cues, observation.axes),
    )


def _band_power(eeg: Floats, band: tuple[float, float]) -> Floats:
    """Without a delay, since nothing here runs live."""
    sections = signal.butter(4, band, "band", fs=STEP_RATE, output="sos")
    return np.asarray(signal.sosfiltfilt(sections, eeg, axis=0) ** 2)


def _log(power: Floats) -> Floats:
    """In dB. Means of these are geometric, so that one artefact does not rule them."""
    return np.asarray(10 * np.log10(power + 1e-12))


def _percent(decibels: Floats) -> Floats:
    return np.asarray(100 * (10 ** (decibels / 10) - 1))


def _courses(
    power: Floats, cues: Sequence[Cue], sides: Sequence[str], has_rest: bool
) -> tuple[Floats, dict[str, Floats], dict[str, Floats]]:
    length = int(np.median([cue.stop - cue.start for cue in cues if cue.name in sides]))
    offsets = np.arange(-_BEFORE, length - _BIN + 1, _BIN)
    sums = np.cumsum(power, axis=0)

    def in_bins(starts: Floats) -> Floats:
        rows = np.clip(starts, 0, len(power) - _BIN - 1).astype(int)
        return _log(np.maximum(sums[rows + _BIN] - sums[rows], 0) / _BIN)

    # The mean log power of short bins lies under that of whole cues, so the baseline is binned too.
    calm = [scored_steps(cue) for cue in cues if (cue.name == "rest") == has_rest]
    rows = np.concatenate([np.arange(each.start, each.stop - _BIN + 1, _BIN) for each in calm])
    level = in_bins(rows).mean(axis=0)
    courses, errors = {}, {}
    for side in sides:
        trials = in_bins(np.add.outer([cue.start for cue in cues if cue.name == side], offsets))
        mean = trials.mean(axis=0) - level
        spread = trials.std(axis=0) / np.sqrt(max(len(trials) - 1, 1))
        courses[side], errors[side] = _percent(mean), _percent(mean + spread) - _percent(mean)
    return (offsets + _BIN / 2) / STEP_RATE, courses, errors


def _r_squared(eeg: Floats, cues: list[Cue], axes: Sequence[str]) -> tuple[Floats, Floats]:
    rows = np.round(FREQUENCIES * _WINDOW / STEP_RATE).astype(int)
    spectra = np.stack(
        [
            _log(signal.welch(eeg[scored_steps(cue)], nperseg=_WINDOW, axis=0)[1][rows].T)
            for cue in cues
        ]
    )
    draws = np.stack([directions_of(each, axes) for each in shuffled_names(cues, _SHUFFLES)])
    maps, chances = [], []
    for sides in draws.transpose(2, 0, 1):
        own = sides[0] != 0
        features = centred_unit(spectra[own].reshape(own.sum(), -1))
        squares = (centred_unit(sides[:, own], axis=1) @ features) ** 2
        maps.append(squares[0].reshape(spectra.shape[1:]))
        chances.append(chance_level(squares[1:].max(axis=1)))
    return np.array(maps), np.array(chances)


def _outputs(observation: Observation, decoder: Decoder, cues: Sequence[Cue]) -> Floats:
    """(cues, axes): the decoder's mean velocity."""
    inputs = decoder.inputs_among(observation.channels, "the recording")
    velocity = decoder.start().process(observation.signals[:, inputs], observation.bad[:, inputs])
    return np.stack([velocity[scored_steps(cue)].mean(axis=0) for cue in cues])


def _patterns(power: Floats, outputs: Floats, cues: Sequence[Cue], axes: Sequence[str]) -> Floats:
    """Haufe and others (2014), on log band power, over each axis's own cues."""
    patterns = []
    for output, sides in zip(outputs.T, directions_of((c.name for c in cues), axes).T, strict=True):
        own = sides != 0
        standard = centred_unit(output[own]) / np.sqrt(own.sum())
        patterns.append(np.tensordot(standard, power[own], axes=1))
    return np.array(patterns)
