"""The headline results, each with its chance level and the published figure."""

import math
from dataclasses import dataclass, replace

from bci.calibration.chance import ALPHA
from bci.report import published
from bci.report.findings import Findings


@dataclass(frozen=True)
class Measure:
    name: str
    value: float
    chance: float
    p: float | None = None
    published: float | None = None
    form: str = ".2f"

    @property
    def is_above_chance(self) -> bool:
        return self.p is not None and self.p <= ALPHA


_CUES = "Cues that went the right way (%)"

CHANCE_NOTE = (
    "Chance for the calibration is the 95th percentile under shifted paths or shuffled cues. "
    "For the rest it is the mean when the same decoded velocity is cut loose from the targets. "
    "Movement time, efficiency and "
    "throughput count hits alone, so lucky hits can score as well as meant ones. Published: five "
    "people, with no chance level given."
)


def r_measures(findings: Findings) -> list[Measure]:
    result = findings.calibration
    if result is None:
        return []
    if result.get("accuracy"):  # on cues, where r is not the published measure
        keys = ("axes", "accuracy", "accuracy_chance", "p")
        return [
            Measure(f"{_CUES}, {axis}", 100 * number(share), 100 * number(chance), p, form=".0f")
            for axis, share, chance, p in zip(*(result[key] for key in keys), strict=True)
        ]
    columns = zip(*(result[key] for key in ("axes", "r", "r_chance", "p")), strict=True)
    return [
        Measure(f"Calibration r, {axis}", number(r), number(chance), p, published.R.get(axis))
        for axis, r, chance, p in columns
    ]


def hit_measures(findings: Findings) -> list[Measure]:
    """The hit rate comes first."""
    summary, control = findings.summary, findings.control
    if not control.runs:
        return []

    def of(key: str) -> tuple[float, float, float]:
        return number(summary[key]), number(summary[f"{key}_chance"]), summary[f"{key}_p"]

    rate, chance, p = of("hit_rate")
    their_rate, their_time = 100 * published.HIT_RATE, published.MOVEMENT_TIME
    measures = [Measure("Hit rate (%)", 100 * rate, 100 * chance, p, their_rate, ".0f")]
    if control.centres:
        measures += [
            Measure("Hits a minute", *of("hits_per_minute")),
            Measure("Movement time (s)", *control.movement_time, published=their_time),
            Measure("Path efficiency", *control.efficiency),
            Measure("Fitts throughput (bit/s)", *control.throughput),
        ]
    elif (name := f"{summary['score_name']} (%)") != measures[0].name:
        score, chance, p = of("score")
        measures.append(Measure(name, 100 * score, 100 * chance, p, form=".0f"))
    if control.is_published_task:
        return measures
    # Under names of their own, so that a group never averages them with another task's.
    return [replace(each, name=f"{each.name}, {control.task}", published=None) for each in measures]


def number(value: float | None) -> float:
    """JSON's null is NaN again."""
    return math.nan if value is None else value
