from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Json


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Recordings' folders.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="For the group's report (default: group-report beside the first recording). "
            "With one recording, for its report.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Rebuild trials.tsv, summary.json and report.html. Several folders add a group report."""
    from bci.cli.output import print_result, progress_bar
    from bci.report.rebuilding import rebuild

    with progress_bar("Report") as progress:
        rebuilt = rebuild(folders, out, progress)
    lines = [f"Report: {path}" for path in rebuilt.reports]
    if rebuilt.group_report:
        lines.append(f"Group report: {rebuilt.group_report}")
    print_result(asdict(rebuilt), "\n".join(lines), as_json)
