"""How soon `rhythm` answers a planted change, and how often it finds cues that are not there."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import mne
import numpy as np
from scipy import signal

from bci.arrays import Floats
from bci.benchmarks.eegmmidb import (
    IMAGINED_HANDS,
    Runs,
    cued_files,
    observation_of,
    settings_without,
)
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import select
from bci.calibration.chance import ALPHA
from bci.calibration.scoring import score
from bci.clock import STEP_RATE, steps
from bci.decoding.cues import SIDES, Cue, path_of
from bci.decoding.observation import Observation
from bci.electrodes import site_directions
from bci.formats.blocks import Progress
from bci.replay.file_calibration import calibrate_files
from bci.settings import Settings
from bci.simulation.head import patch, site

_MU_HZ, _MU_MICROVOLTS, _MU_WIDTH = (10.0, 12.0), 15.0, 0.35
_CUE_SECONDS = 3
_CYCLE = (
    "rest",
    "left",
    "rest",
    "right",
    "left",
    "right",
    "rest",
    "right",
    "rest",
    "left",
    "right",
    "left",
)
_FITTED_RUNS = 2


def measure_response(people: Mapping[str, Runs], progress: Progress) -> list[Measurement]:
    """The planted cues take no notice of those that the people followed."""
    each = []
    for seed, (name, runs) in enumerate(people.items()):
        raws = [file.raw for file in cued_files(runs, IMAGINED_HANDS)]
        each.append(responses(raws, settings_without(name), seed))
        progress(len(each), len(people))
    from_rest, turning = map(seconds_to_half, np.mean(each, axis=0))
    return [
        Measurement(
            "Planted mu, to half the answer: from rest", 1000 * from_rest, "ms", at_most=400
        ),
        Measurement("The same, from one hand to the other", 1000 * turning, "ms", at_most=400),
    ]


def responses(backgrounds: list[mne.io.BaseRaw], settings: Settings, seed: int) -> Floats:
    """(2, steps): the mean velocity towards the cue, after a rest and after the opposite cue.

    The decoder is fitted on the first two runs, and streamed through the others.
    """
    random = np.random.default_rng(seed)
    raws = [_with_planted_mu(raw, random) for raw in backgrounds]
    decoder = calibrate_files(raws[:_FITTED_RUNS], (), settings)
    answers: dict[bool, list[Floats]] = {True: [], False: []}
    for raw in raws[_FITTED_RUNS:]:
        eeg = 1e6 * raw.get_data(decoder.channels).T
        velocity = decoder.stream(raw.info["sfreq"]).process(eeg)[:, 0]
        names, length = raw.annotations.description, steps(_CUE_SECONDS)
        for index in np.flatnonzero(names != "rest"):
            answer = velocity[index * length : (index + 1) * length]
            answers[names[index - 1] == "rest"].append(
                answer if names[index] == "right" else -answer
            )
    return np.array([np.mean(each, axis=0) for each in answers.values()])


def seconds_to_half(response: Floats) -> float:
    """Half-way from where it starts to its mean over the second half."""
    half = (response[0] + response[len(response) // 2 :].mean()) / 2
    return float(np.argmax(response >= half) / STEP_RATE)


def _with_planted_mu(background: mne.io.BaseRaw, random: np.random.Generator) -> mne.io.BaseRaw:
    """A rhythm under C3 and one under C4. At a cue, the opposite one's amplitude halves at once."""
    sfreq, eeg = background.info["sfreq"], background.get_data()
    names = np.resize(_CYCLE, int(background.times[-1] // _CUE_SECONDS) - 1)
    cues = names[(background.times // _CUE_SECONDS).astype(int).clip(max=len(names) - 1)]
    sections = signal.butter(2, _MU_HZ, "bandpass", fs=sfreq, output="sos")
    sites = site_directions(background.ch_names)
    for area, cue in (("C3", "right"), ("C4", "left")):
        rhythm = signal.sosfilt(sections, random.standard_normal(len(cues)))
        rhythm *= 1e-6 * _MU_MICROVOLTS / rhythm.std() * np.where(cues == cue, 0.5, 1)
        eeg = eeg + np.outer(np.nan_to_num(patch(sites, site(area), _MU_WIDTH)), rhythm)
    raw = mne.io.RawArray(eeg, background.info, verbose="error")
    onsets = _CUE_SECONDS * np.arange(len(names))
    return raw.set_annotations(mne.Annotations(onsets, _CUE_SECONDS, names), verbose="error")


def measure_null(people: Mapping[str, Runs], cases: int, progress: Progress) -> list[Measurement]:
    p: list[float] = []
    for number, (name, runs) in enumerate(people.items()):
        settings = settings_without(name)
        eeg = observation_of(cued_files(runs, IMAGINED_HANDS[:_FITTED_RUNS]), settings)
        for case in range(number, cases, len(people)):
            p.append(null_p(eeg, settings, case))
            progress(len(p), cases)
    share = 100 * float(np.mean(np.array(p) <= ALPHA))
    return [Measurement(f"Significant in {cases} cases of unrelated cues", share, "%", at_most=7)]


def null_p(eeg: Observation, settings: Settings, case: int) -> float:
    """With new cues from a random moment on: in shuffled pairs as live, or in any order."""
    random, cues = np.random.default_rng(case), []
    length = steps(4.0)
    edges = [*np.flatnonzero(eeg.starts).tolist(), len(eeg.starts)]
    for run, (first, last) in enumerate(pairwise(edges)):
        starts = range(first + random.integers(2 * length), last - 2 * length, 2 * length)
        pairs = random.permuted(np.tile([0, 1], (len(starts), 1)), axis=1).ravel()[: len(starts)]
        for start, side in zip(
            starts, random.permutation(pairs) if random.integers(2) else pairs, strict=True
        ):
            cues.append(Cue("rest", start, start + length, run))
            cues.append(Cue(SIDES["x"][side], start + length, start + 2 * length, run))
    observation = replace(eeg, cues=tuple(cues), position=path_of(cues, len(eeg.starts), eeg.axes))
    return float(
        score(select(observation, settings).cross_validated(settings), settings.chance.shifts).p[0]
    )
