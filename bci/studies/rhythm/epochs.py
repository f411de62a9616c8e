"""The trials of the rhythm study: filtered, cut, checked for eye movements, and as band power."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
from scipy import signal

from bci.arrays import Bools, Floats
from bci.electrodes import site_directions
from bci.errors import InputError, listing
from bci.formats.signals import microvolts
from bci.studies.events import Annotation, event_names, named, near_misses
from bci.studies.filtering import complete, resampled, zero_phase
from bci.studies.runs import StudyRun, input_channels, shared_channels, working
from bci.studies.settings import RhythmSettings

RATE = 200.0
TIMES = np.arange(-200, 550) / RATE
POWER_STEP = 4
"""The wavelets' power changes too slowly to need more than every fourth sample."""
POWER_TIMES = TIMES[::POWER_STEP]
BASELINE, TASK = (-0.7, -0.2), (0.5, 1.9)
"""The baseline keeps clear of the epoch's edge and of the cue, which a wavelet would smear in."""
_PASS_BAND_HZ = (1.0, 30.0)
_EMG_HIGH_PASS_HZ = 20.0
_LEAST_FOR_LAPLACIAN = 16
_LEAST_A_HAND = 4
_FEW_TRIALS = 30
_HEAD_RADIUS = 0.095


@dataclass(frozen=True)
class Trials:
    channels: list[str]
    info: mne.Info
    eeg: Floats
    """(trials, channels, `TIMES`) in µV."""
    hand: Floats
    """Left +1, right −1."""
    speed: Floats | None
    emg_channels: list[str]
    emg: Floats
    """(trials, 2, channels): the rectified mean in the baseline and in the task."""
    dropped_for_eyes: int | None
    """None without an EOG channel."""
    warnings: list[str]


def within(times: Floats, window: Sequence[float]) -> Bools:
    return (times >= window[0] - 1e-9) & (times < window[1] - 1e-9)


def load_trials(name: str, runs: Sequence[StudyRun], settings: RhythmSettings) -> Trials:
    eog = working(runs, shared_channels(runs, "eog", settings.eog))
    emg = working(runs, shared_channels(runs, "emg", settings.emg))
    channels, warnings = input_channels(runs, settings, "eeg", [*settings.eog, *settings.emg])
    cues = [_cues(run, settings) for run in runs]
    events = [event for run in runs for event in run.events]
    if missed := near_misses(events, [*settings.left, *settings.right]):
        warnings.append(
            f"Not taken as trials: {event_names(missed)}. To use them, give --left and --right."
        )
    cut = [
        each
        for run, own in zip(runs, cues, strict=True)
        for each in _cut(run, own, [*channels, *eog], emg)
    ]
    if lost := sum(map(len, cues)) - len(cut):
        warnings.append(
            f"{lost} trials are left out: −1 to 2.75 s is not unbroken about their cue."
        )
    eyes = [np.ptp(epoch[len(channels) :], axis=1).max(initial=0) for _, _, epoch, _ in cut]
    kept = [
        each for each, span in zip(cut, eyes, strict=True) if not 0 < settings.eye_microvolts < span
    ]
    hand = np.array([side for side, *_ in kept])
    least = min((hand > 0).sum(), (hand < 0).sum())
    if least < _LEAST_A_HAND or len(kept) < settings.folds:
        eye_fix = f" {len(cut) - len(kept)} had eye movements: see --set eye_microvolts."
        raise InputError(
            f"{name} has {(hand > 0).sum()} usable trials of the left hand and {(hand < 0).sum()} "
            f"of the right. The study needs {_LEAST_A_HAND} of each and {settings.folds} in all. "
            f"Join runs with --runs-per-subject.{eye_fix if len(kept) < len(cut) else ''}"
        )
    if len(kept) < _FEW_TRIALS:
        warnings.append(
            f"{len(kept)} trials are few to tell decoding from chance. If the subject has more "
            "runs, join them with --runs-per-subject."
        )
    _, speeds, epochs, muscles = map(np.array, zip(*kept, strict=True))
    if np.isnan(speeds).any() and not np.isnan(speeds).all():
        warnings.append(f"{np.isnan(speeds).sum()} trials have no speed, so none is used.")
    info = mne.pick_info(runs[0].raw.info, runs[0].find(channels, "The study"), verbose="critical")
    return Trials(
        channels=channels,
        info=info,
        eeg=epochs[:, : len(channels)],
        hand=hand,
        speed=speeds if np.ptp(speeds) > 0 else None,
        emg_channels=emg,
        emg=muscles,
        dropped_for_eyes=len(cut) - len(kept) if eog else None,
        warnings=warnings,
    )


def laplacian(trials: Trials) -> Floats:
    """The surface Laplacian by spherical splines. A channel with no known site stays as it is."""
    sites = site_directions(trials.channels)
    known = complete(sites)
    if known.sum() < _LEAST_FOR_LAPLACIAN:
        raise InputError(
            f"The surface Laplacian needs {_LEAST_FOR_LAPLACIAN} channels with 10-05 names, and "
            f"the recording has {known.sum()}. The channels are used as recorded."
        )
    names = [name for name, placed in zip(trials.channels, known, strict=True) if placed]
    places = dict(zip(names, _HEAD_RADIUS * sites[known], strict=True))
    with mne.use_log_level("critical"):
        # The transform is linear, so that of the identity is its matrix.
        unit = mne.io.RawArray(np.eye(len(names)), mne.create_info(names, RATE, "eeg"))
        unit.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        matrix = mne.preprocessing.compute_current_source_density(
            unit, sphere=(0, 0, 0, _HEAD_RADIUS)
        ).get_data()
    result = trials.eeg.copy()
    result[:, known] = 1e-4 * matrix @ trials.eeg[:, known]  # µV/cm²
    return result


def band_power(epochs: Floats, settings: RhythmSettings) -> Floats:
    """(trials, channels, bands, `POWER_TIMES`): Morlet power, averaged over each band's hertz."""
    bands = [np.arange(low, high + 0.5) for low, high in (settings.alpha_hz, settings.beta_hz)]
    power = [
        mne.time_frequency.tfr_array_morlet(
            epochs, RATE, hz, settings.cycles, decim=POWER_STEP, output="power", verbose="critical"
        ).mean(axis=2)
        for hz in bands
    ]
    return np.stack(power, axis=2)


def _cues(run: StudyRun, settings: RhythmSettings) -> list[tuple[float, Annotation]]:
    cues = [(1.0, each) for each in named(run.events, settings.left)]
    cues += [(-1.0, each) for each in named(run.events, settings.right)]
    if not cues:
        raise InputError(
            f"{run.name} has no event for the left hand ({listing(settings.left)}) or the right "
            f"({listing(settings.right)}). Its events are {event_names(run.events)}. Name them "
            "with --left and --right, or give --events TABLE."
        )
    return sorted(cues, key=lambda cue: cue[1].onset)


def _cut(
    run: StudyRun,
    cues: Sequence[tuple[float, Annotation]],
    channels: Sequence[str],
    emg: Sequence[str],
) -> list[tuple[float, float, Floats, Floats]]:
    """Hand, speed, epoch and muscle activity of each trial that lies in one unbroken stretch."""
    rate = run.raw.info["sfreq"]
    if rate < 2.2 * _PASS_BAND_HZ[1]:
        raise InputError(f"{run.name} has {rate:g} samples a second, too few for rhythms to 30 Hz.")
    values = microvolts(run.raw, run.find([*channels, *emg], "Joining the runs"))
    # Some recorders fill the end of a run with zeros.
    recorded = complete(values) & values.any(axis=1)
    trials = []
    for piece in run.unbroken(recorded):
        times = np.arange(piece.start, piece.stop) / rate
        inside = [
            cue
            for cue in cues
            if times[0] - 1e-6 <= cue[1].onset + TIMES[0] and cue[1].onset + TIMES[-1] <= times[-1]
        ]
        if not inside:
            continue
        eeg, muscle = np.hsplit(values[piece], [len(channels)])
        eeg = mne.filter.filter_data(
            (eeg - eeg.mean(axis=0)).T, rate, *_PASS_BAND_HZ, verbose="critical"
        ).T
        muscle = np.abs(muscle - zero_phase(muscle, _EMG_HIGH_PASS_HZ, rate))
        at = np.concatenate([cue.onset + TIMES - times[0] for _, cue in inside])
        epochs = resampled(eeg, rate, at, RATE).reshape(len(inside), len(TIMES), -1)
        epochs = signal.detrend(epochs, axis=1)
        epochs -= epochs[:, TIMES < 0].mean(axis=1, keepdims=True)
        for (hand, cue), epoch in zip(inside, epochs, strict=True):
            activity = [
                muscle[within(times - cue.onset, each)].mean(axis=0) for each in (BASELINE, TASK)
            ]
            trials.append((hand, cue.value, epoch.T, np.array(activity)))
    return trials
