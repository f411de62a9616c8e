"""Running a cohort, and summing it up."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

from bci.benchmarks.cohort import CODINGS, draw_subject
from bci.benchmarks.cohort_visit import run_subject
from bci.calibration.chance import ALPHA
from bci.clock import steps
from bci.errors import InputError
from bci.jsontext import plain
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings
from bci.simulation.real_background import RealBackground

Result = Mapping[str, Any]
_MEANS = ("hit_rate", "resting_chance", "hit_rate_chance", "wall_share", "wall_share_at_gains")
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
) -> dict[str, Any]:
    """What `bci simulate --json` prints. It does not depend on `jobs`, but for the speed."""
    _check(settings)
    drawn = [draw_subject(settings, index, r_range) for index in range(subjects)]
    results: list[Result] = []
    on_progress(0, subjects)
    in_parallel = Parallel(min(jobs, subjects), return_as="generator")
    for result in in_parallel(delayed(run_subject)(*each, presets, gains) for each in drawn):
        results.append(result)
        on_progress(len(results), subjects)
    by_coding = {name: [each for each in results if each["coding"] == name] for name in CODINGS}
    simulated, cpu = (
        sum(each[key] for each in results) for key in ("simulated_seconds", "cpu_seconds")
    )
    summary = {
        "origin": "simulated",
        "seed": settings.seed,
        "background": settings.simulation.background,
        "codings": {name: summarise(group) for name, group in by_coding.items() if group},
        "subjects": results,
        "times_real_time": simulated / cpu,
    }
    return dict(plain(summary))


def summarise(group: Sequence[Result]) -> dict[str, Any]:
    """Intervals are 95%, over subjects."""
    presets = {name: [each["presets"][name] for each in group] for name in group[0]["presets"]}
    summary: dict[str, Any] = {
        "n_subjects": len(group),
        "presets": {name: _preset_summary(results) for name, results in presets.items()},
    }
    if {"fast", "paper"} <= presets.keys():
        fast, paper = (
            np.array([each["n_hits"] for each in presets[name]]) for name in ("fast", "paper")
        )
        picks = np.random.default_rng(0).integers(len(group), size=(_RESAMPLES, len(group)))
        resampled = paper[picks].sum(axis=1)
        bounded = len(group) > 1 and resampled.all()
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


def _preset_summary(results: Sequence[Result]) -> dict[str, Any]:
    hits = np.array([each["hits_per_minute"] for each in results])
    half = (
        stats.t.ppf(1 - ALPHA / 2, len(hits) - 1) * stats.sem(hits) if len(hits) > 1 else math.nan
    )
    return {
        "hits_per_minute": hits.mean(),
        "hits_per_minute_interval": (np.maximum(hits.mean() - half, 0), hits.mean() + half),
        "hits_per_minute_by_run": np.mean([each["hits_per_minute_by_run"] for each in results], 0),
        **{key: np.mean([each[key] for each in results]) for key in ("r", "r_chance", *_MEANS)},
        "lag": np.median([each["lag"] for each in results]),
        "longest_lag": max(each["lag"] for each in results),
    }


def _check(settings: Settings) -> None:
    targets, files = settings.targets, settings.simulation.background
    if not (steps(settings.calibration.seconds) and targets.runs and steps(targets.seconds)):
        raise InputError(
            "A simulated visit needs a calibration and a target run. Set calibration.seconds, "
            "targets.runs and targets.seconds above 0."
        )
    if files and targets.refit:
        held_out = RealBackground(files, 0, np.random.SeedSequence(0)).held_out_seconds
        needed = targets.runs * (targets.seconds + targets.rest_seconds)
        if needed > held_out:
            raise InputError(
                f"The runs take {needed:.0f} s, and simulation.background has {held_out:.0f} s for "
                "them, so a refit would be tested on EEG that it has seen. Give more files, "
                "shorten the runs, or use the generated background."
            )
