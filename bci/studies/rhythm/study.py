"""Hand and speed from sensorimotor rhythms: Yuan, Perdoni and He (2010), J Neural Eng 7."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import mne
import numpy as np
from scipy import stats

from bci.arrays import Floats
from bci.channels import find_channel
from bci.errors import InputError
from bci.studies.results import Progress, SubjectResult, part_of, side_analysis
from bci.studies.rhythm.csp import Yardstick, csp_accuracy
from bci.studies.rhythm.decoding import (
    Decoding,
    RhythmDecoder,
    balanced_folds,
    critical_r_squared,
    encoding,
    window_power,
)
from bci.studies.rhythm.epochs import (
    BASELINE,
    POWER_TIMES,
    TASK,
    Trials,
    band_power,
    laplacian,
    load_trials,
    within,
)
from bci.studies.runs import StudyRun
from bci.studies.settings import RhythmSettings

BANDS = ("alpha", "beta")
HANDS = {"left": 1.0, "right": -1.0}
SITES = ("C3", "C4")


@dataclass(frozen=True)
class PowerChange:
    """(task − baseline) / baseline at one site, in one band, for one hand."""

    site: str
    band: str
    hand: str
    change: float
    speeds: Floats
    by_speed: Floats
    slope: float
    """Of the change, per Hz. NaN without speeds."""


@dataclass(frozen=True)
class MuscleCheck:
    """Rectified EMG in µV, and the one-sided paired t-test of task above baseline."""

    baseline: float
    task: float
    p: float


@dataclass(frozen=True)
class RhythmResult(SubjectResult):
    """`r` has one value: that of the signed speed, or of the hand alone."""

    trials: dict[str, int]
    dropped_for_eyes: int | None
    accuracy: float
    accuracy_chance: float
    nested: Decoding
    published: Decoding
    """Its channels were chosen on the test trials too."""
    csp: Yardstick | None
    power_change: list[PowerChange] | None
    emg: dict[str, MuscleCheck] | None
    encoding_chance: float
    """The R² at which a channel is selected."""
    change_maps: Floats = field(repr=False)
    """(hands, channels, bands)"""
    encoding_maps: Floats = field(repr=False)
    """(channels, bands, windows) of R²."""
    info: mne.Info = field(repr=False)
    trace: tuple[Floats, Floats] = field(repr=False)


def analyze_subject(
    name: str, runs: Sequence[StudyRun], settings: RhythmSettings, progress: Progress
) -> RhythmResult:
    trials = load_trials(name, runs, settings)
    hand, speed = trials.hand, trials.speed
    skipped: dict[str, str] = {}
    if speed is None:
        skipped["speed"] = (
            "The events give no two speeds, so the hand alone is decoded. Name events as in "
            "left/1.5, or give --events TABLE with a column speed."
        )
    if trials.dropped_for_eyes is None:
        skipped["eyes"] = (
            "There is no EOG channel, so no trial is dropped for eye movements. "
            "Name one with --set eog=NAME."
        )
    power = sharp_power = band_power(trials.eeg, settings)
    progress(0.2)
    with side_analysis(skipped, "laplacian"):
        sharp_power = band_power(laplacian(trials), settings)
    decoder = RhythmDecoder(sharp_power, settings)
    nested = decoder.scored(hand, speed, part_of(progress, 0.4, 0.7), nested=True)
    published = decoder.scored(hand, speed, part_of(progress, 0.7, 0.9), nested=False)
    explained, slopes = encoding(window_power(sharp_power), hand, speed)
    csp = changes = emg = None
    with side_analysis(skipped, "csp"):
        csp = csp_accuracy(trials, balanced_folds(hand, settings.folds))
    with side_analysis(skipped, "power_change"):
        changes = _changes_at_sites(trials, power)
    with side_analysis(skipped, "emg"):
        emg = _muscle_checks(trials)
    return RhythmResult(
        name=name,
        axes=["hand" if speed is None else "hand × speed"],
        channels=trials.channels,
        r=nested.r,
        r_chance=nested.r_chance,
        warnings=trials.warnings,
        skipped=skipped,
        trials={side: int(np.sum(hand == code)) for side, code in HANDS.items()},
        dropped_for_eyes=trials.dropped_for_eyes,
        accuracy=nested.accuracy,
        accuracy_chance=nested.accuracy_chance,
        nested=nested,
        published=published,
        csp=csp,
        power_change=changes,
        emg=emg,
        change_maps=np.array([_change(power[hand == code]) for code in HANDS.values()]),
        encoding_chance=critical_r_squared(settings.p_threshold, len(hand), slopes),
        encoding_maps=explained,
        info=trials.info,
        trace=decoder.trace(hand, speed),
    )


def _change(power: Floats) -> Floats:
    """Of the trials' mean power. A mean of single trials' ratios would lean upwards."""
    baseline, task = (
        power[..., within(POWER_TIMES, window)].mean(axis=(0, -1)) for window in (BASELINE, TASK)
    )
    return np.asarray(task / np.where(baseline > 0, baseline, np.nan) - 1)


def _changes_at_sites(trials: Trials, power: Floats) -> list[PowerChange]:
    found = {site: find_channel(site, trials.channels) for site in SITES}
    picks = {site: index for site, index in found.items() if index is not None}
    if not picks:
        raise InputError("The change in power is taken at C3 and C4, which the recording lacks.")
    changes = []
    for hand, code in HANDS.items():
        own = power[trials.hand == code]
        speed = np.empty(0) if trials.speed is None else trials.speed[trials.hand == code]
        speeds = np.unique(speed)
        for site, pick in picks.items():
            for index, band in enumerate(BANDS):
                series = own[:, pick, index]
                by_speed = np.array([_change(series[speed == each]) for each in speeds])
                slope = np.polyfit(speeds, by_speed, 1)[0] if len(speeds) > 1 else np.nan
                change = float(_change(series))
                changes.append(PowerChange(site, band, hand, change, speeds, by_speed, slope))
    return changes


def _muscle_checks(trials: Trials) -> dict[str, MuscleCheck]:
    if not trials.emg_channels:
        raise InputError("The recording has no EMG channel. Name one with --set emg=NAME.")
    return {
        name: MuscleCheck(
            float(baseline.mean()),
            float(task.mean()),
            float(stats.ttest_rel(task, baseline, alternative="greater").pvalue),
        )
        for name, (baseline, task) in zip(trials.emg_channels, trials.emg.T, strict=True)
    }
