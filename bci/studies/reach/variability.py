"""How much a subject's movements vary, and whether that goes with r across subjects."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from bci.analysis.paths import length_normalised, path_length
from bci.arrays import Floats, centred_unit
from bci.errors import InputError
from bci.studies.joined_runs import JoinedRuns
from bci.studies.movements import movements

MEASURES = ("movement_time_cv", "path_length_cv", "kurtosis")
_LEAST_MOVEMENTS = 5
_LEAST_SUBJECTS = 4


@dataclass(frozen=True)
class Variability:
    movements: int
    movement_time: float
    movement_time_cv: float
    path_length: float
    path_length_cv: float
    kurtosis: float
    """Excess kurtosis of the length-normalised speed profiles, averaged over the movements."""


@dataclass(frozen=True)
class Association:
    """Pearson's r across subjects, with its 95% BCa interval."""

    r: float
    low: float
    high: float


def variability(recording: JoinedRuns, marker: str) -> Variability:
    paths = [recording.position[each] for each in movements(recording, marker)]
    paths = [path for path in paths if len(path) > 2]
    if len(paths) < _LEAST_MOVEMENTS:
        raise InputError(
            f"It needs {_LEAST_MOVEMENTS} separate movements, and the path has {len(paths)}."
        )
    times = np.array([len(path) for path in paths]) / recording.rate
    lengths = np.array([path_length(path) for path in paths])
    return Variability(
        movements=len(paths),
        movement_time=float(times.mean()),
        movement_time_cv=float(times.std(ddof=1) / times.mean()),
        path_length=float(lengths.mean()),
        path_length_cv=float(lengths.std(ddof=1) / lengths.mean()),
        kurtosis=float(np.mean([_profile_kurtosis(path) for path in paths])),
    )


def against_accuracy(
    subjects: Sequence[tuple[Variability, float]], bootstraps: int, seed: int
) -> dict[str, Association]:
    if len(subjects) < _LEAST_SUBJECTS:
        raise InputError(
            f"A correlation across subjects needs {_LEAST_SUBJECTS} or more with separate "
            f"movements, not {len(subjects)}. Give a file for each."
        )
    r = np.array([accuracy for _, accuracy in subjects])
    result = {}
    for measure in MEASURES:
        values = np.array([getattr(each, measure) for each, _ in subjects])
        with warnings.catch_warnings(), np.errstate(invalid="ignore"):
            # Subjects who are all alike have no interval, and that is given as NaN.
            warnings.simplefilter("ignore", stats.DegenerateDataWarning)
            interval = stats.bootstrap(
                (values, r),
                _correlation,
                paired=True,
                n_resamples=bootstraps,
                method="BCa",
                random_state=np.random.default_rng(seed),
            ).confidence_interval
        result[measure] = Association(float(_correlation(values, r)), *map(float, interval))
    return result


def _profile_kurtosis(path: Floats) -> float:
    speed = np.linalg.norm(np.diff(path, axis=0), axis=1, keepdims=True)
    profile = length_normalised(speed)[:, 0]
    return float(stats.kurtosis(profile)) if profile.std() > 1e-6 * profile.mean() else np.nan


def _correlation(first: Floats, second: Floats, axis: int = -1) -> Floats:
    """0 for a bootstrap sample that is one subject over and over."""
    return np.asarray((centred_unit(first, axis) * centred_unit(second, axis)).sum(axis=axis))
