"""The headline results, each with its chance level and the published figure."""

import math
from dataclasses import dataclass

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


CHANCE_NOTE = (
    "Chance for r is the 95th percentile under shifted paths. For the rest it is the mean when "
    "the same decoded velocity is cut loose from the targets. Movement time, efficiency and "
    "throughput count hits alone, so lucky hits can score as well as meant ones. Published: five "
    "people, with no chance level given."
)


def r_measures(findings: Findings) -> list[Measure]:
    result = findings.calibration
    if result is None:
        return []
    columns = zip(*(result[key] for key in ("axes", "r", "r_chance", "p")), strict=True)
    return [
        Measure(f"Calibration r, {axis}", number(r), number(chance), p, published.R.get(axis))
        for axis, r, chance, p in columns
    ]


def hit_measures(findings: Findings) -> list[Measure]:
    """The hit rate comes first."""
    summary, control = findings.summary, findings.control
    if not summary["n_scored"]:
        return []

    def of(key: str) -> tuple[float, float, float]:
        return number(summary[key]), number(summary[f"{key}_chance"]), summary[f"{key}_p"]

    rate, chance, p = of("hit_rate")
    return [
        Measure("Hit rate (%)", 100 * rate, 100 * chance, p, 100 * published.HIT_RATE, ".0f"),
        Measure("Hits a minute", *of("hits_per_minute")),
        Measure("Movement time (s)", *control.movement_time, published=published.MOVEMENT_TIME),
        Measure("Path efficiency", *control.efficiency),
        Measure("Fitts throughput (bit/s)", *control.throughput),
    ]


def number(value: float | None) -> float:
    """JSON's null is NaN again."""
    return math.nan if value is None else value
