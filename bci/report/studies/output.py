"""An analysis's folder, and its result in a few lines."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from bci.files import first_unused, numbered, write_new
from bci.jsontext import to_json
from bci.report.document import REPORT, Document, shown, write_document
from bci.report.studies import drawing, kinematics, reach, rhythm
from bci.report.studies.parts import verdict
from bci.studies.running import Analysis

_REPORTS = {"reach": reach, "kinematics": kinematics, "drawing": drawing, "rhythm": rhythm}
_SIMULATED = "The data are simulated. They show that the analysis works, and nothing about a brain."


def new_folder(study: str) -> Path:
    return first_unused(Path("analyses") / f"{study}_{datetime.now():%Y-%m-%d_%H-%M-%S}")


def write_analysis(analysis: Analysis, folder: Path) -> dict[str, Any]:
    """Writes the numbers first, so that they outlast a failure to draw. Gives the summary."""
    summary = analysis.summary()
    summary["report"] = str(folder / REPORT)
    if analysis.study == "reach":
        for number, subject in enumerate(summary["subjects"], 1):
            path = numbered(folder / "best-sensors.toml", number)
            text = tomli_w.dumps({"decoder": {"channels": subject["best_sensors"]}})
            write_new(path, text.encode())
            subject["sensors_file"] = str(path)
    write_new(folder / "summary.json", to_json(summary).encode())
    write_new(folder / "settings.toml", tomli_w.dumps(analysis.settings.model_dump()).encode())
    report = _REPORTS[analysis.study]
    document = Document(
        title=report.TITLE,
        conclusion=[verdict(analysis), *report.conclusion(analysis)],
        sections=report.sections(analysis),
        subtitle=f"After {report.PAPER}",
        notices=[*([_SIMULATED] if analysis.simulated else []), *analysis.warnings],
    )
    write_document(document, folder)
    return summary


def result_lines(analysis: Analysis, summary: Mapping[str, Any]) -> Iterator[str]:
    if analysis.simulated:
        yield _SIMULATED
    for subject, numbers in zip(analysis.subjects, summary["subjects"], strict=True):
        yield subject.name
        for label, score in _REPORTS[analysis.study].scores(subject).items():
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
