"""The report on one recording."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bci.origins import caveats
from bci.recording.recording import Recording
from bci.report.document import Document, Section, attempt, write_document
from bci.report.findings import Findings, find
from bci.report.phase_signals import ShowProgress
from bci.report.sections import artefacts, maps, record, targets
from bci.report.sections.calibration import calibration
from bci.report.sections.conclusion import conclusion
from bci.report.sections.measures import r_measures
from bci.report.sections.methods import methods
from bci.report.sections.rhythms import rhythms
from bci.settings.screen import TRUE_ENOUGH


def write_report(
    recording: Recording,
    summary: dict[str, Any],
    folder: Path,
    progress: ShowProgress = lambda done, total: None,
) -> Findings:
    findings = find(recording, summary, progress)
    write_document(run_document(recording, findings), folder)
    return findings


def run_document(recording: Recording, findings: Findings) -> Document:
    cued, confusion = findings.rhythms, findings.confusion
    sections = [
        attempt("Targets", lambda: targets.targets(findings)),
        attempt("Calibration", lambda: calibration(findings, recording)),
        *([attempt("Rhythms", lambda: rhythms(cued, confusion))] if cued and confusion else []),
        attempt("Eyes", lambda: artefacts.eyes(findings)),
        attempt("Muscles", lambda: artefacts.muscles(findings)),
        *(_slow_potentials(findings) if findings.maps else []),
        attempt("Initial direction", lambda: targets.directions(findings)),
        attempt("Data quality", lambda: record.quality(findings, recording)),
        attempt("Log", lambda: record.log(recording)),
        attempt("Methods", lambda: [*methods(findings, recording), *record.setup(recording)]),
    ]
    return Document(
        f"Cursor control: {findings.settings.subject}",
        list(conclusion(findings)),
        sections,
        _subtitle(recording, findings),
        list(_notices(recording)),
    )


def _slow_potentials(findings: Findings) -> list[Section]:
    r = r_measures(findings)
    is_noise = bool(r) and not any(each.is_above_chance for each in r)
    caveat = ["Decoding did not beat chance, so take these maps as noise."] if is_noise else []
    return [
        attempt("Scalp maps", lambda: [*caveat, *maps.scalp(findings.maps)]),
        attempt("Sources", lambda: [*caveat, *maps.sources(findings.maps)]),
    ]


def _subtitle(recording: Recording, findings: Findings) -> str:
    summary = findings.summary
    dates = [
        each.details["date"][:16].replace("T", " ") for each in recording.markers_of("started")
    ]
    parts = [*dates[:1], f"{summary['seconds'] / 60:.1f} min", f"source {summary['source']}"]
    if summary["decoder"]:
        parts.append(f"decoder {recording.decoder_named(summary['decoder']).method.name}")
    return " · ".join([*parts, recording.folder.resolve().name])


def _notices(recording: Recording) -> Iterator[str]:
    yield from caveats(recording.info.origin)
    if recording.is_rehearsal:
        yield "This is a rehearsal of another recording. Data quality gives its channel mapping."
    if superseded := sum(trial.superseded for trial in recording.trials):
        yield (
            "Runs were started over, and only the last go at each counts. Data quality lists the "
            f"other goes, whose trials ({superseded}) are all in trials.tsv."
        )
    if (scale := recording.screen_scale or 1) < TRUE_ENOUGH:
        size = recording.settings.workspace.size
        yield (
            f"The {size:g} cm workspace did not fit the monitor, and was {scale * size:.1f} cm "
            f"across. Multiply the figures' lengths and speeds by {scale:.2f} for the screen's."
        )
    if not recording.is_complete:
        yield "The run is not complete. This report covers what was recorded."
