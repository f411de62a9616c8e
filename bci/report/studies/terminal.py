"""An analysis's result in a few lines."""

from collections.abc import Iterator, Mapping
from typing import Any

from bci.report.document import shown
from bci.report.studies import rhythm
from bci.report.studies.output import REPORTS, SIMULATED
from bci.report.studies.parts import verdict
from bci.studies.running import Analysis


def result_lines(analysis: Analysis, summary: Mapping[str, Any]) -> Iterator[str]:
    if analysis.simulated:
        yield SIMULATED
    for subject, numbers in zip(analysis.subjects, summary["subjects"], strict=True):
        yield subject.name
        for label, score in REPORTS[analysis.study].scores(subject).items():
            cells = zip(subject.axes, score.r, score.r_chance, strict=True)
            texts = (f"{axis} {r:.2f} (chance {chance:.2f})" for axis, r, chance in cells)
            yield f"  r, {label}: {', '.join(texts)}"
        if analysis.study == "rhythm":
            for label, each in rhythm.accuracies(subject).items():
                share, chance = (shown(at, ".0%") for at in (each.accuracy, each.accuracy_chance))
                yield f"  Hand correct, {label}: {share} (chance {chance})"
        if "sensors_file" in numbers:
            yield f"  Best sensors, for bci run: {numbers['sensors_file']}"
    yield verdict(analysis)
    yield f"Report: {summary['report']}"
