"""Whether the decoding survives without the eyes, the muscles and the heart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import mne
import numpy as np

from bci.arrays import Floats
from bci.channels import channel_key
from bci.decoding.fit import mean_over_folds
from bci.errors import InputError
from bci.studies.filtering import at_rate, zero_phase
from bci.studies.fold_segments import pieces_of
from bci.studies.joined_runs import JoinedRuns
from bci.studies.lagged import ALL_PATHS, LaggedFit
from bci.studies.movements import known_runs
from bci.studies.results import Scored
from bci.studies.settings import DrawingSettings

_HIGH_PASS_HZ = 1.0
_MOST_ROWS = 10_000
_LIKENESS = 0.5
"""|r| with an EOG, ECG or EMG channel at which a component is taken out."""
_ARTEFACTS = {"eog": "eye", "ecg": "heart", "emg": "muscle"}
_LEAST_TRIALS = 6
_SHIFTS = 40


@dataclass(frozen=True)
class Cleaning:
    components: int
    removed: dict[str, list[int]]
    """By kind of artefact. A kind that the recording has nothing to tell by is not there."""


def cleaned(recording: JoinedRuns, settings: DrawingSettings) -> tuple[JoinedRuns, Cleaning]:
    """Without the artefacts' components, at the check's own rate."""
    references = list(recording.references.values())
    if not any(kind == "eog" for kind, _ in references):
        frontal = [channel_key(name) in ("FP1", "FPZ", "FP2") for name in recording.channels]
        references += [("eog", values) for values in recording.signals.T[frontal]]
    both = np.column_stack([recording.signals, *(values for _, values in references)])
    pieces = [both[segment] for segment in recording.segments]
    fast = np.vstack([each - zero_phase(each, _HIGH_PASS_HZ, recording.rate) for each in pieces])
    signals, witnesses = np.hsplit(fast, [len(recording.channels)])
    sizes = np.linalg.eigvalsh(signals.T @ signals)
    count = min(settings.ica_components, int((sizes > 1e-8 * sizes[-1]).sum()))
    if count < 2:
        raise InputError("ICA needs two or more sensors, and ica_components of 2 or more.")
    with mne.use_log_level("critical"):
        raw = _as_raw(signals, recording)
        ica = mne.preprocessing.ICA(count, method="infomax", max_iter=200, rng=settings.seed)
        ica.fit(raw, decim=-(-len(signals) // _MOST_ROWS))
        likeness = np.corrcoef(ica.get_sources(raw).get_data(), witnesses.T)[count:, :count]
        removed = {"muscle": set(ica.find_bads_muscle(raw)[0])}
        for (kind, _), r in zip(references, likeness, strict=True):
            removed.setdefault(_ARTEFACTS[kind], set()).update(np.flatnonzero(abs(r) > _LIKENESS))
        whole = _as_raw(np.nan_to_num(recording.signals), recording)
        clean = ica.apply(whole, exclude=sorted(set().union(*removed.values()))).get_data().T
    cleaning = Cleaning(count, {kind: sorted(map(int, each)) for kind, each in removed.items()})
    return _at_rate(replace(recording, signals=clean), settings.ica_rate_hz), cleaning


def half_splits(recording: JoinedRuns, edges: Sequence[float], settings: DrawingSettings) -> Scored:
    """Mean r with no lags, fitted on a random half of the trials between `edges` (s)."""
    unlagged = settings.model_copy(update={"lags": 1})
    spans = [slice(*ends) for ends in pairwise(round(edge * recording.rate) for edge in edges)]
    trials = [trial for trial in pieces_of(recording, spans, unlagged) if trial]
    if len(trials) < _LEAST_TRIALS:
        raise InputError(f"Half-splits need {_LEAST_TRIALS} trials a phase, not {len(trials)}.")
    model = LaggedFit(trials, unlagged, recording.rate, min(_SHIFTS, settings.chance_draws))
    random = np.random.default_rng(settings.seed)
    r = []
    for _ in range(settings.ica_splits):
        tested = random.permutation(len(trials))[: len(trials) // 2].tolist()
        r.append(model.r(tested, model.fit(tested, model.sensors, ALL_PATHS), ALL_PATHS))
    return Scored.of(mean_over_folds(np.array(r)))


def _as_raw(signals: Floats, recording: JoinedRuns) -> mne.io.RawArray:
    """Names and types only: the file's projectors and compensation do not fit a few sensors."""
    info = mne.create_info(recording.channels, recording.rate, recording.info.get_channel_types())
    return mne.io.RawArray(signals.T, info)


def _at_rate(recording: JoinedRuns, rate: float) -> JoinedRuns:
    signals, segments = at_rate(recording.signals, recording.segments, recording.rate, rate)
    position, _ = at_rate(recording.position, known_runs(recording), recording.rate, rate)
    return replace(recording, signals=signals, position=position, segments=segments, rate=rate)
