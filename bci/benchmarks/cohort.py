"""A cohort of simulated subjects who differ as people might."""

from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from bci.arrays import Floats
from bci.calibration.inputs import choose_inputs
from bci.clock import STEP_RATE, steps
from bci.decoding.fast.method import Fast
from bci.decoding.fit import Fit, mean_over_folds, pearson
from bci.decoding.methods import method_for
from bci.decoding.observation import Stretch, TrainingData
from bci.decoding.regression import FoldedRegression, contiguous_folds
from bci.dsp.difference import Difference
from bci.dsp.filters import low_pass
from bci.dsp.resample import Resampler
from bci.live.calibration_path import calibration_path
from bci.settings import Settings
from bci.settings.decoder import DecoderSettings
from bci.settings.loading import load_settings
from bci.settings.simulation import SimulationSettings
from bci.simulation.real_background import RealBackground
from bci.simulation.subject import SimulatedSubject

CODINGS: tuple[str, ...] = get_args(SimulationSettings.model_fields["coding"].annotation)
_SITES = [row + place for row in ("FC", "C", "CP", "P") for place in ("3", "1", "Z", "2", "4")]
_GAZING_SHARE = 0.25
_EYE_BLOCK_SECONDS = 90
_SEARCH_FITS = 4
_SEARCH_TOLERANCE = 0.015


def draw_subject(
    settings: Settings, index: int, r_range: Sequence[float]
) -> tuple[Settings, float | None]:
    """One subject's settings, and the r that its strength is still to be set for.

    What `settings.simulation` names holds for every subject.
    """
    random = np.random.default_rng([settings.seed, index])
    seed, r = int(random.integers(2**31)), float(random.uniform(min(r_range), max(r_range)))
    drawn: dict[str, Any] = {
        "coding": CODINGS[index % len(CODINGS)],
        "sources": tuple(random.choice(_SITES, 2, replace=False).tolist()),
        "reaction_seconds": round(random.uniform(0.15, 0.3), 2),
        "gaze": round(random.uniform(0.3, 1), 2) * (random.random() < _GAZING_SHARE),
        "change": round(random.uniform(-0.5, 0.5), 2),
    }
    given = settings.simulation.model_dump(exclude_unset=True)
    simulation = SimulationSettings(**(drawn | given))
    eyes = settings.eyes
    if simulation.gaze and "seconds" not in eyes.model_fields_set:
        # As the eye audit would advise. Without it, the eyes would be decoded.
        eyes = eyes.model_copy(update={"seconds": _EYE_BLOCK_SECONDS})
    own = settings.model_copy(update={"seed": seed, "simulation": simulation, "eyes": eyes})
    return own, None if "strength" in given else r


def with_strength_for(settings: Settings, wanted_r: float) -> Settings:
    """The strength at which the published calibration, with still eyes, gives about this r.

    `paper` cannot see velocity, so there the r is that of least squares on a filter bank.
    """
    published = load_settings().model_copy(update={"seed": settings.seed})
    seconds = published.calibration.seconds
    if settings.simulation.background:
        background = RealBackground(settings.simulation.background, 0, np.random.SeedSequence(0))
        seconds = min(seconds, background.calibration_seconds - 1)
    path = calibration_path(published)[: steps(seconds)]
    quiet, loud = (_watched(settings.simulation, published, path, each) for each in (0.0, 1.0))
    measure = _filter_bank_r if settings.simulation.coding == "velocity" else _published_r
    strength = 1.0
    for _ in range(_SEARCH_FITS):
        r = measure(Stretch(quiet + strength * (loud - quiet), path), published.decoder)
        strength *= _amplitude(wanted_r) / _amplitude(min(max(r, 0.15), 0.99))
        if abs(r - wanted_r) < _SEARCH_TOLERANCE:
            break
    simulation = settings.simulation.model_copy(update={"strength": round(strength, 3)})
    return settings.model_copy(update={"simulation": simulation})


def _amplitude(r: float) -> float:
    """Of the signal over the noise."""
    return float(r / np.sqrt(1 - r**2))


def _watched(
    simulation: SimulationSettings, published: Settings, path: Floats, strength: float
) -> Floats:
    """The published sensors at 100 Hz, of a subject who watches `path`."""
    still = simulation.model_copy(update={"strength": strength, "gaze": 0, "sfreq": STEP_RATE})
    subject = SimulatedSubject(still, published.seed)
    subject.watch(np.pad(path, ((0, 0), (0, 2)), constant_values=np.nan), "follow")
    eeg = subject.generate(int(np.ceil(len(path) * subject.info.sfreq / STEP_RATE)))
    picks, _ = choose_inputs(subject.info.channels, subject.info.types, published.decoder)
    return Resampler(subject.info.sfreq).process(eeg[:, picks])[: len(path)]


def _published_r(stretch: Stretch, settings: DecoderSettings) -> float:
    return float(Fit(method_for(settings), TrainingData.unnamed([stretch]), settings).r.mean())


def _filter_bank_r(stretch: Stretch, settings: DecoderSettings) -> float:
    bands = Fast().bands(stretch.signals).reshape(len(stretch.signals), -1)
    velocity = Difference().process(stretch.position)
    folds = contiguous_folds(len(bands), settings.folds)
    held_out = np.vstack(list(FoldedRegression(bands, folds).held_out(velocity)))
    observed, decoded = (
        low_pass(settings.cutoff_hz, settings.order).process(each) for each in (velocity, held_out)
    )
    return float(
        mean_over_folds(np.stack([pearson(observed[f], decoded[f]) for f in folds])).mean()
    )
