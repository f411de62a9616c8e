"""How often the eye audit lets the eyes pass, and how often it wrongs an honest subject."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci.benchmarks.audit_visit import Judged, SubjectWithDipoleEyes, Visit
from bci.benchmarks.eye_models import FAULTS, SHIFTS
from bci.benchmarks.measure import Measurement
from bci.decoding.methods import method_for
from bci.decoding.rhythm.prior import shipped_prior
from bci.errors import InputError
from bci.settings import Settings
from bci.settings.loading import overridden
from bci.simulation.subject import SimulatedSubject

_BLOCK_SECONDS = (0, 15, 30, 60, 120)
_EYES = ("simulator", *FAULTS)
_CODINGS = ("position", "velocity", "both")
_LEAST_FILES = 3
_HONEST_SEEDS = 2000
_VISIT = ("calibration.seconds=150", "practice.seconds=0", "targets.runs=1", "targets.seconds=60")
_FOLDS = 5
"""Half the usual, which nearly halves the time that an audit takes."""


@dataclass(frozen=True)
class Case:
    """Every eye block meets every model of the eyes within 45 cases."""

    number: int
    has_brain_signal: bool

    @property
    def eyes(self) -> str:
        return _EYES[self.number % len(_EYES)]

    def block_seconds(self, settings: Settings) -> int:
        seconds = _BLOCK_SECONDS[self.number % len(_BLOCK_SECONDS)]
        # With no block, a fit on a path does read an honest subject's gaze, and is rightly suspect.
        needs_one = self.has_brain_signal and method_for(settings.decoder).calibrated_on == "path"
        return _BLOCK_SECONDS[-1] if needs_one and not seconds else seconds

    def visit(self, files: Sequence[Path], settings: Settings) -> Visit:
        seed = settings.seed + self.number + _HONEST_SEEDS * self.has_brain_signal
        block = self.block_seconds(settings)
        own = [*_VISIT, f"decoder.folds={_FOLDS}", f"seed={seed}", f"eyes.seconds={block}"]
        settings = _without_own_prior(overridden(settings, own), _person_of(files[0]))
        changes: dict[str, object] = {"gaze": 1.0, "background": tuple(map(str, files))}
        changes["coding"] = _CODINGS[self.number // 2 % len(_CODINGS)]
        if not self.has_brain_signal:
            changes |= {"strength": 0.0, "rhythms": 0.0}
        simulation = settings.simulation.model_copy(update=changes)
        settings = settings.model_copy(update={"simulation": simulation})
        if self.eyes == "simulator":
            return Visit(settings, SimulatedSubject(simulation, settings.seed))
        smooth = bool(self.number // len(_EYES) % 2)
        fault = FAULTS[FAULTS.index(self.eyes)]
        return Visit(settings, SubjectWithDipoleEyes(settings, fault, smooth))


def measure(
    files: Sequence[Path], cases: int, settings: Settings, progress: Callable[[int, int], None]
) -> list[Measurement]:
    """`cases` subjects with eyes only, and a fifth as many with a brain signal too."""
    people, honest = _people(files), max(cases // 5, 1)
    rows: dict[bool, list[list[bool]]] = {False: [], True: []}
    for has_brain_signal, count in ((False, cases), (True, honest)):
        for number in range(count):
            person = people[number * len(people) // count]
            visit = Case(number, has_brain_signal).visit(person, settings)
            outcome = _of_honest if has_brain_signal else _of_eyes_only
            rows[has_brain_signal].append(outcome(visit.calibrate(), visit.run()))
            progress(sum(map(len, rows.values())), cases + honest)
    above, passed = (100 * np.mean(rows[False], axis=0)).tolist()
    wronged, in_fit, in_run = (100 * np.mean(rows[True], axis=0)).tolist()
    steady = [
        row[0] for number, row in enumerate(rows[True]) if Case(number, True).eyes not in SHIFTS
    ]
    only, also = f"Of {cases} with eyes only:", f"Of {honest} with a brain signal:"
    return [
        Measurement(f"{only} above chance", above, "%"),
        Measurement(f"{only} clean and above chance", passed, "%", at_most=5),
        Measurement(f"{also} suspect", wronged, "%", at_most=10),
        Measurement(
            f"Of the {len(steady)} whose cap stays put: suspect", float(100 * np.mean(steady)), "%"
        ),
        Measurement(f"{also} clean at calibration", in_fit, "%"),
        Measurement(f"{also} clean in the run", in_run, "%"),
    ]


def _of_eyes_only(fit: Judged, run: Judged) -> list[bool]:
    return [fit.above_chance or run.above_chance, fit.passes or run.passes]


def _of_honest(fit: Judged, run: Judged) -> list[bool]:
    verdicts = fit.eyes.verdict, run.eyes.verdict
    return ["suspect" in verdicts, *(each == "clean" for each in verdicts)]


def _people(files: Sequence[Path]) -> list[list[Path]]:
    by_person = defaultdict(list)
    for file in files:
        by_person[_person_of(file)].append(file)
    if people := [own[-_LEAST_FILES:] for own in by_person.values() if len(own) >= _LEAST_FILES]:
        return people
    raise InputError(
        f"The audits' benchmark needs {_LEAST_FILES} two-minute files of one person at least, "
        "named like S001R04.edf. Give --eeg such a folder."
    )


def _person_of(file: Path) -> str:
    """`S001R04.edf` is a run of S001."""
    return file.stem.upper().rpartition("R")[0] or file.stem


def _without_own_prior(settings: Settings, person: str) -> Settings:
    """A decoder that starts from other people must not start from the one that it is tried on."""
    has_prior = "prior_without" in method_for(settings.decoder).parameters
    if not has_prior or person not in shipped_prior().people:
        return settings
    options = {**settings.decoder.options, "prior_without": [person]}
    decoder = settings.decoder.model_copy(update={"options": options})
    return settings.model_copy(update={"decoder": decoder})
