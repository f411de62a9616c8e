"""An analysis's folder: its numbers, settings and report."""

from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from bci.files import first_unused, numbered, write_new
from bci.jsontext import to_json
from bci.recording.folder import REPORT
from bci.report.document import Document, write_document
from bci.report.studies import drawing, kinematics, reach, rhythm
from bci.report.studies.parts import verdict
from bci.studies.running import Analysis

REPORTS = {"reach": reach, "kinematics": kinematics, "drawing": drawing, "rhythm": rhythm}
SIMULATED = "The data are simulated. They show that the analysis works, and nothing about a brain."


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
    report = REPORTS[analysis.study]
    document = Document(
        title=report.TITLE,
        conclusion=[verdict(analysis), *report.conclusion(analysis)],
        sections=report.sections(analysis),
        subtitle=f"After {report.PAPER}",
        notices=[*([SIMULATED] if analysis.simulated else []), *analysis.warnings],
    )
    write_document(document, folder)
    return summary
