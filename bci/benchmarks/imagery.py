"""Left or right imagery in real people: fitted on two runs, and streamed through the third."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import mne
import numpy as np
from scipy import stats

from bci.arrays import Bools, Floats
from bci.benchmarks.eegmmidb import (
    IMAGINED_HANDS,
    Runs,
    cued_files,
    settings_without,
    training_data,
)
from bci.benchmarks.measure import Measurement
from bci.calibration.chance import ALPHA
from bci.calibration.file_cues import CuedFile, cues_in_samples
from bci.clock import STEP_RATE
from bci.decoding.cues import Cue, directions_of, scored_steps
from bci.decoding.decoder import Decoder
from bci.decoding.observation import TrainingData
from bci.decoding.rhythm.cap import SENSORS
from bci.decoding.rhythm.fit import RhythmFit
from bci.decoding.rhythm.prior import Prior
from bci.decoding.rhythm.stream import RhythmStream
from bci.decoding.rhythm.tuning import Tuning
from bci.errors import InputError
from bci.formats.blocks import Progress
from bci.formats.signals import microvolts
from bci.replay.file_calibration import calibrate_files

_CSP_BAND_HZ, _CSP_COMPONENTS, _CSP_SECONDS = (8.0, 30.0), 4, (0.5, 4.0)
_GROUPS = 3
_TRIED_BANDS = (((8.0, 14.0), (14.0, 30.0)), ((10.0, 14.0), (14.0, 20.0), (20.0, 30.0)))
_TUNINGS = [
    Tuning(bands=bands, laterality=laterality)
    for bands in (Tuning().bands, *_TRIED_BANDS)
    for laterality in (0.0, Tuning().laterality)
]


def measure(people: Mapping[str, Runs], progress: Progress) -> list[Measurement]:
    """Through `bci.calibrate` and the decoder's stream, beside CSP with LDA on the same sites."""
    ours, theirs, resting = {}, {}, []
    for name, runs in people.items():
        files, settings = cued_files(runs, IMAGINED_HANDS), settings_without(name)
        streamed, guesses = [], []
        for tested in files:
            fitted = [file for file in files if file is not tested]
            raws = [file.raw for file in fitted]
            decoder = calibrate_files(raws, (), settings, cues=[tested.renaming])
            velocity, cues = _streamed(decoder, tested)
            streamed.append(_right_way(velocity, cues))
            resting.append(_speed_at_rest(velocity, cues))
            guesses.append(_csp_is_right(fitted, tested, decoder.channels))
        ours[name], theirs[name] = np.concatenate(streamed), np.concatenate(guesses)
        progress(len(ours), len(people))
    rows = []
    for name in people:
        rows.append(
            Measurement(f"{name}: trials that go the right way", 100 * ours[name].mean(), "%")
        )
        rows.append(
            Measurement(f"{name}: the same by CSP with LDA", 100 * theirs[name].mean(), "%")
        )
    mean, peer = (100 * np.mean([each.mean() for each in side.values()]) for side in (ours, theirs))
    trials = min(map(len, ours.values()))
    return [
        *rows,
        Measurement(
            "Chance for one person", 100 * stats.binom.ppf(1 - ALPHA, trials, 0.5) / trials, "%"
        ),
        Measurement(f"Mean of {len(people)} people", mean, "%", at_least=70),
        Measurement("The same by CSP with LDA", peer, "%"),
        Measurement("Ahead of it by", mean - peer, "points", at_least=6),
        Measurement("Speed in a rest, of that in a movement", 100 * float(np.mean(resting)), "%"),
    ]


def goes_the_right_way(decoder: Decoder, tested: CuedFile) -> Bools:
    """For each cue of a hand, with the whole run streamed through the decoder."""
    return _right_way(*_streamed(decoder, tested))


def _right_way(velocity: Floats, cues: Sequence[Cue]) -> Bools:
    return _pushes(velocity, [cue for cue in cues if cue.name != "rest"]) > 0


def _speed_at_rest(velocity: Floats, cues: Sequence[Cue]) -> float:
    """The size of a rest's mean velocity, as a share of a movement's."""
    speeds = np.abs([velocity[scored_steps(cue)].mean() for cue in cues])
    is_rest = np.array([cue.name == "rest" for cue in cues])
    return float(speeds[is_rest].mean() / speeds[~is_rest].mean())


def _streamed(decoder: Decoder, tested: CuedFile) -> tuple[Floats, list[Cue]]:
    """The velocity, and the cues in its steps."""
    sfreq = tested.raw.info["sfreq"]
    cues = [
        Cue(cue.name, *(round(at * STEP_RATE / sfreq) for at in (cue.start, cue.stop)))
        for cue in cues_in_samples(tested, {"left", "right", "rest"}, None, [tested])
    ]
    return decoder.stream(sfreq).process(microvolts(tested.raw, decoder.channels)), cues


def measure_tuned_on_others(people: Mapping[str, Runs], progress: Progress) -> list[Measurement]:
    """The people are dealt into groups. Each group gets the tuning that suits the others best.

    No one in a group has a part in that choice, not even through the prior.
    """
    names = list(people)
    if len(names) < 2 * _GROUPS:
        raise InputError(f"Tuning needs {2 * _GROUPS} people, and there are {len(names)}.")
    hands = {
        name: training_data(cued_files(people[name], IMAGINED_HANDS), SENSORS) for name in names
    }
    whole = {
        name: hands[name]
        if len(runs) == 3
        else training_data(cued_files(runs, list(runs)), SENSORS)
        for name, runs in people.items()
    }
    priors = {bands: Prior.of(whole.items(), bands) for bands in {each.bands for each in _TUNINGS}}

    def pushes(name: str, tuning: Tuning, without: Sequence[str]) -> Floats:
        effects = priors[tuning.bands].effects(SENSORS, [name, *without])
        return np.concatenate(
            [_run_held_out(hands[name], run, tuning, effects) for run in range(3)]
        )

    right: dict[str, float] = {}
    rows = []
    for group in (names[first::_GROUPS] for first in range(_GROUPS)):
        merits = []
        for tuning in _TUNINGS:
            others = [pushes(name, tuning, group) for name in names if name not in group]
            # The share that a normal curve would put on the right side is steadier than the count.
            merits.append(np.mean([stats.norm.cdf(each.mean() / each.std()) for each in others]))
            progress(
                len(right) * len(_TUNINGS) + len(merits) * len(group), len(names) * len(_TUNINGS)
            )
        best = _TUNINGS[int(np.argmax(merits))]
        right |= {name: 100 * np.mean(pushes(name, best, ()) > 0) for name in group}
        kind = "the shipped tuning" if best == Tuning() else "another tuning"
        rows += [Measurement(f"{name}, with {kind}", right[name], "%") for name in group]
    mean = float(np.mean(list(right.values())))
    rows.sort(key=lambda row: row.what)
    return [*rows, Measurement(f"Mean of {len(names)} people", mean, "%", at_least=70)]


def _run_held_out(data: TrainingData, run: int, tuning: Tuning, prior: Floats | None) -> Floats:
    def part(tested: bool) -> TrainingData:
        own = [each for each in data.stretches if each.cues and (each.cues[0].run == run) == tested]
        return replace(data, stretches=own)

    stream, velocity = RhythmStream(RhythmFit(part(False), tuning, prior).model()), []
    for stretch in part(True).stretches:
        assert stretch.bad is not None
        velocity.append(stream.process(stretch.signals, stretch.bad))
        stream.gap()
    return _pushes(np.vstack(velocity), [cue for cue in part(True).cues if cue.name != "rest"])


def _pushes(velocity: Floats, cues: Sequence[Cue]) -> Floats:
    """Each cue's mean velocity towards its side."""
    means = np.array([velocity[scored_steps(cue), 0].mean() for cue in cues])
    return np.asarray(means * directions_of((cue.name for cue in cues), "x")[:, 0])


def _hands(file: CuedFile) -> list[Cue]:
    return cues_in_samples(file, {"left", "right"}, None, [file])


def _csp_is_right(fitted: Sequence[CuedFile], tested: CuedFile, channels: list[str]) -> Floats:
    from mne.decoding import CSP
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline

    def epochs(files: Sequence[CuedFile]) -> tuple[Floats, Sequence[str]]:
        found, names = [], []
        for file in files:
            sfreq = file.raw.info["sfreq"]
            eeg = mne.filter.filter_data(microvolts(file.raw, channels).T, sfreq, *_CSP_BAND_HZ)
            window = np.arange(*(round(at * sfreq) for at in _CSP_SECONDS))
            found += [eeg.take(cue.start + window, axis=1, mode="clip") for cue in _hands(file)]
            names += [cue.name for cue in _hands(file)]
        return np.array(found), names

    with mne.use_log_level("critical"):
        model = make_pipeline(CSP(_CSP_COMPONENTS, log=True), LinearDiscriminantAnalysis())
        eeg, names = epochs([tested])
        return np.asarray(model.fit(*epochs(fitted)).predict(eeg) == np.array(names), dtype=float)
