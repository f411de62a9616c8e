"""Making reports again from the recordings, and a group's from several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bci.errors import BciError, InputError
from bci.files import first_unused
from bci.recording.folder import REPORT, xdf_parts
from bci.recording.recording import Recording
from bci.recording.summary import summarise, write_results
from bci.report.document import write_document
from bci.report.group import group_document
from bci.report.run import write_report

_GROUP_FOLDER = "group-report"


@dataclass(frozen=True)
class Rebuilt:
    reports: list[Path]
    group_report: Path | None


def rebuild(
    folders: Sequence[Path], out: Path | None, progress: Callable[[int, int], None]
) -> Rebuilt:
    """`out` takes the group's report, or that of one recording, which then stays as it is."""
    # All are opened first, so that a mistyped name costs no wait.
    opened = [Recording(folder).folder for folder in folders]
    distinct = list({folder.resolve(): folder for folder in opened}.values())
    if out is not None:
        _check_out(out)
    is_group = len(distinct) > 1
    elsewhere = None if is_group else out
    reports, group, failures = [], [], list[BciError]()
    for index, folder in enumerate(distinct):

        def advance(done: int, total: int, before: int = index) -> None:
            progress(100 * before + 90 * done // total, 100 * len(distinct))

        recording = Recording(folder)
        summary = summarise(recording) if elsewhere else write_results(recording, failures.append)
        group.append(write_report(recording, summary, elsewhere or folder, advance))
        reports.append((elsewhere or folder) / REPORT)
        progress(index + 1, len(distinct))
    group_report = None
    if is_group:
        out = out or first_unused(distinct[0].resolve().parent / _GROUP_FOLDER)
        group_report = write_document(group_document(group), out)
    if failures:  # only now, so that one file keeps no other out of date
        raise failures[0]
    return Rebuilt(reports, group_report)


def _check_out(out: Path) -> None:
    if xdf_parts(out):
        raise InputError(
            f"--out {out} is a recording, whose own report would be lost. Choose another folder, "
            "or leave --out out."
        )
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file. Name a folder, which will hold {REPORT}.")
