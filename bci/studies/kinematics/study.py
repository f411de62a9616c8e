"""Position, velocity and acceleration from EEG: Bradberry and colleagues (2009), IEEE EMBC."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bci.arrays import Floats
from bci.studies.joined_runs import join_runs
from bci.studies.lagged import ACCELERATION, POSITION, VELOCITY, folded_fit
from bci.studies.results import Progress, Scored, SubjectResult
from bci.studies.runs import StudyRun
from bci.studies.settings import LaggedSettings

QUANTITIES = {"position": POSITION, "velocity": VELOCITY, "acceleration": ACCELERATION}


@dataclass(frozen=True)
class KinematicsResult(SubjectResult):
    """`r` is the velocity's."""

    quantities: dict[str, Scored]
    traces: dict[str, tuple[Floats, Floats]] = field(repr=False)


def analyze_subject(
    name: str, runs: Sequence[StudyRun], settings: LaggedSettings, progress: Progress
) -> KinematicsResult:
    recording = join_runs(name, runs, settings)
    progress(0.1)
    model = folded_fit(recording, settings, quantities=list(QUANTITIES.values()))
    progress(0.8)

    def by_quantity(outputs: Floats) -> dict[str, Floats]:
        return dict(zip(QUANTITIES, np.hsplit(outputs, len(QUANTITIES)), strict=True))

    r = by_quantity(model.cross_validated([model.sensors for _ in model.folds]))
    observed, decoded = map(by_quantity, model.trace(0, model.sensors))
    scores = {quantity: Scored.of(r[quantity]) for quantity in QUANTITIES}
    return KinematicsResult(
        name=name,
        axes=recording.axes,
        channels=recording.channels,
        r=scores["velocity"].r,
        r_chance=scores["velocity"].r_chance,
        warnings=recording.warnings,
        skipped={},
        quantities=scores,
        traces={quantity: (observed[quantity], decoded[quantity]) for quantity in QUANTITIES},
    )
