"""Running a cohort, and summing it up."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

from bci.benchmarks.cohort import CODINGS, draw_subject
from bci.benchmarks.cohort_visit import run_subject
from bci.calibration.chance import ALPHA
from bci.clock import steps
from bci.errors import InputError, listing
from bci.jsontext import plain
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings
from bci.simulation.real_background import RealBackground, matching_files

Result = Mapping[str, Any]
_MEANS = (
    *("r", "r_chance", "hit_rate", "resting_chance", "hit_rate_chance"),
    *("wall_share", "wall_share_at_gains", "wander", "tremble", "tremble_steering"),
)
_RESAMPLES = 9999


def run_cohort(
    settings: Settings,
    *,
    subjects: int,
    presets: Sequence[DecoderSettings],
    gains: Sequence[float],
    r_range: Sequence[float],
    jobs: int,
    on_progress: Callable[[int, int], None],
    backgrounds: Sequence[str] = (),
    wander: float | None = None,
) -> dict[str, Any]:
    """What `bci simulate --json` prints. It does not depend on `jobs`, but for the speed.

    Each of `backgrounds` is the file or pattern of one person, and carries `subjects` subjects.
    """
    people = [_on_background(settings, each) for each in backgrounds] or [settings]
    _check_apart(backgrounds)
    for each in people:
        _check(each)
    # Everyone gets the same codings, and other sources, strengths and noise.
    drawn = [
        draw_subject(each, place * subjects * len(CODINGS) + index, r_range)
        for place, each in enumerate(people)
        for index in range(subjects)
    ]
    results: list[Result] = []
    on_progress(0, len(drawn))
    visits = (delayed(run_subject)(*each, presets, gains, wander) for each in drawn)
    for result in Parallel(min(jobs, len(drawn)), return_as="generator")(visits):
        results.append(result)
        on_progress(len(results), len(drawn))
    by_person = [results[start : start + subjects] for start in range(0, len(results), subjects)]
    simulated, cpu = (
        sum(each[key] for each in results) for key in ("simulated_seconds", "cpu_seconds")
    )
    summary = {
        "origin": "simulated",
        "seed": settings.seed,
        "background": backgrounds or settings.simulation.background,
        "intervals_over": "people" if len(people) > 1 else "subjects",
        "codings": _by_coding(by_person if len(people) > 1 else [[each] for each in results]),
        "people": [
            {"background": name, "codings": _by_coding([[each] for each in own])}
            for name, own in zip(backgrounds, by_person, strict=False)
        ],
        "subjects": results,
        "times_real_time": simulated / cpu,
    }
    return dict(plain(summary))


def _by_coding(units: Sequence[Sequence[Result]]) -> dict[str, Any]:
    split = {
        name: [own for unit in units if (own := [each for each in unit if each["coding"] == name])]
        for name in CODINGS
    }
    return {name: summarise(own) for name, own in split.items() if own}


def summarise(units: Sequence[Sequence[Result]]) -> dict[str, Any]:
    """Intervals are 95%, over the units: single subjects, or all those on one person's EEG."""
    presets = {
        name: [[each["presets"][name] for each in unit] for unit in units]
        for name in units[0][0]["presets"]
    }
    summary: dict[str, Any] = {
        "n_subjects": sum(map(len, units)),
        "presets": {name: _preset_summary(results) for name, results in presets.items()},
    }
    if {"fast", "paper"} <= presets.keys():
        fast, paper = (
            np.array([sum(each["n_hits"] for each in unit) for unit in presets[name]])
            for name in ("fast", "paper")
        )
        picks = np.random.default_rng(0).integers(len(units), size=(_RESAMPLES, len(units)))
        resampled = paper[picks].sum(axis=1)
        bounded = len(units) > 1 and resampled.all()
        summary |= {
            "ratio": fast.sum() / paper.sum() if paper.any() else math.nan,
            "ratio_interval": (
                np.quantile(fast[picks].sum(axis=1) / resampled, [ALPHA / 2, 1 - ALPHA / 2])
                if bounded
                else (math.nan, math.nan)
            ),
            "n_fewer_hits": np.sum(fast < paper),
            # Were the two alike, each of a subject's hits would be as likely to be either's.
            "n_worse": np.sum(stats.binom.cdf(fast, fast + paper, 0.5) < ALPHA / 2),
        }
    return summary


def _preset_summary(units: Sequence[Sequence[Result]]) -> dict[str, Any]:
    hits = np.array([np.mean([each["hits_per_minute"] for each in unit]) for unit in units])
    results = [each for unit in units for each in unit]
    half = (
        stats.t.ppf(1 - ALPHA / 2, len(hits) - 1) * stats.sem(hits) if len(hits) > 1 else math.nan
    )
    return {
        "hits_per_minute": hits.mean(),
        "hits_per_minute_interval": (np.maximum(hits.mean() - half, 0), hits.mean() + half),
        "hits_per_minute_by_run": np.mean([each["hits_per_minute_by_run"] for each in results], 0),
        **{key: np.mean([each[key] for each in results]) for key in _MEANS},
        "lag": np.median([each["lag"] for each in results]),
        "longest_lag": max(each["lag"] for each in results),
        "open_lag": np.median([each["open_lag"] for each in results]),
        "longest_open_lag": max(each["open_lag"] for each in results),
    }


def _on_background(settings: Settings, pattern: str) -> Settings:
    simulation = settings.simulation.model_copy(update={"background": (pattern,)})
    return settings.model_copy(update={"simulation": simulation})


def _check_apart(backgrounds: Sequence[str]) -> None:
    files = Counter(file for each in backgrounds for file in matching_files([each], "A background"))
    if shared := [file.name for file, count in files.items() if count > 1]:
        raise InputError(
            f"Two backgrounds both have {listing(shared)}, so they are not two people. "
            "Give each person's files once."
        )


def _check(settings: Settings) -> None:
    targets, files = settings.targets, settings.simulation.background
    if not (steps(settings.calibration.seconds) and targets.runs and steps(targets.seconds)):
        raise InputError(
            "A simulated visit needs a calibration and a target run. Set calibration.seconds, "
            "targets.runs and targets.seconds above 0."
        )
    if not files:
        return
    background = RealBackground(files, 0, np.random.SeedSequence(0))
    held_out = background.held_out_seconds
    needed = targets.runs * (targets.seconds + targets.rest_seconds)
    if targets.refit and needed > held_out:
        raise InputError(
            f"The runs take {needed:.0f} s, and {listing(files)} has {held_out:.0f} s for "
            "them, so a refit would be tested on EEG that it has seen. Give more files, "
            "shorten the runs, or use the generated background."
        )
    if settings.calibration.seconds > background.calibration_seconds:
        raise InputError(
            f"{listing(files)} has {int(background.calibration_seconds)} s of EEG for the "
            "calibration, which must not repeat itself. Give more files, or shorten "
            "calibration.seconds."
        )
