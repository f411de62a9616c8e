"""The report of the kinematics study."""

from collections.abc import Iterator

import numpy as np

from bci.report.document import Block, Chart, Section
from bci.report.studies.parts import SHIFTS, draw_trace, each_subject, score_tables
from bci.report.style import BLUE, INK, panels
from bci.studies.kinematics.study import QUANTITIES, KinematicsResult
from bci.studies.results import Scored
from bci.studies.running import Analysis

TITLE = "Position, velocity and acceleration from EEG"
PAPER = "Bradberry, Gentili and Contreras-Vidal (2009), IEEE EMBC"
_UNITS = {"position": "cm", "velocity": "cm/s", "acceleration": "cm/s²"}


def scores(subject: KinematicsResult) -> dict[str, Scored]:
    return subject.quantities


def conclusion(analysis: Analysis) -> Iterator[Block]:
    yield (
        "Those figures are the velocity's. The study found r of about 0.2 for position, and 0.3 "
        "for velocity and for acceleration."
    )
    yield from score_tables(analysis, scores, SHIFTS)
    with panels(1, len(QUANTITIES)) as (figure, axes):
        for panel, quantity in zip(axes, QUANTITIES, strict=True):
            own = [each.quantities[quantity] for each in analysis.subjects]
            r, chance = np.mean([(each.r, each.r_chance) for each in own], axis=0)
            panel.bar(analysis.axes, r, 0.6, color=BLUE, label="r")
            panel.plot(chance, "_", color=INK, markersize=30, mew=1.5, label="Chance")
            panel.set(
                title=quantity.capitalize(), xlabel="Axis", ylabel="r", ylim=(min(0, r.min()), 1)
            )
    yield Chart("quantities", "The three side by side.", figure)


def sections(analysis: Analysis) -> list[Section]:
    return [Section("Decoded against observed", list(each_subject(analysis, _traces)))]


def _traces(subject: KinematicsResult, ending: str) -> Iterator[Block]:
    count = len(subject.axes)
    with panels(len(QUANTITIES), count, height=2) as (figure, axes):
        for row, (quantity, (observed, decoded)) in enumerate(subject.traces.items()):
            for index, axis in enumerate(subject.axes):
                panel = axes[row * count + index]
                draw_trace(panel, observed[:, index], decoded[:, index])
                label = f"{quantity.capitalize()} ({_UNITS[quantity]})"
                panel.set(title=f"{quantity.capitalize()}, {axis}", ylabel=label)
    caption = f"{subject.name}: the start of the first fold, decoded by a fit on the others."
    yield Chart(f"traces{ending}", caption, figure, folded=bool(ending))
