"""Does `hybrid` keep up with the better of its parts, and does it keep the eyes out?"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import signal

from bci.benchmarks.cohort_visit import run_subject
from bci.benchmarks.eegmmidb import (
    IMAGINED_HANDS,
    Runs,
    cued_files,
    observation_of,
    settings_without,
)
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import calibrate
from bci.clock import STEP_RATE
from bci.decoding.observation import Observation
from bci.formats.blocks import Progress
from bci.settings.loading import load_settings, overridden
from bci.settings.overrides import as_overrides

SUBJECTS = {
    "rhythms": ("simulation.rhythms=1", "simulation.strength=0"),
    "slow potentials": ("simulation.rhythms=0", "simulation.strength=1"),
    "both": ("simulation.rhythms=1", "simulation.strength=1"),
}
_VISIT = (
    "calibration.on=cues",
    "practice.seconds=0",
    "targets.runs=1",
    "targets.seconds=240",
    "simulation.sfreq=100",
)
_PRESETS = ("rhythm", "fast", "hybrid")
_FRONTAL_EOG = {"channels.bipolar": {"HEOG": ["AF7", "AF8"], "VEOG": ["FPZ", "FZ"]}}
_WANDER_CM = 2.5
_GLANCE_HZ = 5.0


def measure_simulated(seeds: int, progress: Progress) -> list[Measurement]:
    """Each preset gets the same cues, noise and targets, and the same wander at rest."""
    presets = [load_settings(None, [f"decoder.preset={name}"]).decoder for name in _PRESETS]
    rows = []
    for number, (kind, traits) in enumerate(SUBJECTS.items()):
        hits, lucky = [], []
        for seed in range(1, seeds + 1):
            settings = load_settings(None, [*_VISIT, *traits, f"seed={seed}"])
            results = run_subject(settings, None, presets, (), _WANDER_CM)["presets"]
            hits.append([results[name]["hits_per_minute"] for name in _PRESETS])
            lucky.append([100 * results[name]["resting_chance"] for name in _PRESETS])
            progress(number * seeds + seed, len(SUBJECTS) * seeds)
        *single, hybrid = means = np.mean(hits, axis=0).tolist()
        for name, mean, chance in zip(_PRESETS, means, np.mean(lucky, axis=0), strict=True):
            rows += [
                Measurement(f"Simulated, {kind}: {name}, hits a minute", mean, ""),
                Measurement(f"Simulated, {kind}: {name}, hits at rest", chance, "%"),
            ]
        least = 1.0 if kind == "both" else 0.9
        what = f"Simulated, {kind}: hybrid over the better"
        rows.append(Measurement(what, hybrid / max(single), "×", at_least=least))
    return rows


def measure_glances(people: Mapping[str, Runs], progress: Progress) -> list[Measurement]:
    """Real people glance at the cues. With their rhythms moved in time, nothing else is left.

    These recordings have no EOG, so each is tried again with frontal pairs declared as one.
    """
    rows = []
    cases = {"no EOG": {}, "frontal pairs as EOG": _FRONTAL_EOG}
    for number, (case, channels) in enumerate(cases.items()):
        controls = []
        for name, runs in people.items():
            own = settings_without(name)
            options = {"decoder.options": own.decoder.options}
            changes = as_overrides({"decoder.preset": "hybrid", **options, **channels})
            settings = overridden(own, changes)
            observation = observation_of(cued_files(runs, IMAGINED_HANDS), settings)
            controls += calibrate(glances_alone(observation), settings).calibration["control"]
            progress(number * len(people) + len(controls), len(cases) * len(people))
        what = f"Glances of {len(people)} people, {case}"
        rows += [
            Measurement(f"{what}: brain", controls.count("brain"), "", at_most=0),
            Measurement(f"{what}: chance", controls.count("chance"), ""),
        ]
    return rows


def glances_alone(observation: Observation) -> Observation:
    """All above 5 Hz is moved by half of the whole length, where it meets other cues."""
    sections = signal.butter(8, _GLANCE_HZ, fs=STEP_RATE, output="sos")
    runs = np.split(observation.signals, np.flatnonzero(observation.starts[1:]) + 1)
    slow = np.vstack([signal.sosfiltfilt(sections, each, axis=0) for each in runs])
    moved = np.roll(observation.signals - slow, len(slow) // 2, axis=0)
    return replace(observation, signals=slow + moved)
