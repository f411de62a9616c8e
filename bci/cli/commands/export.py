from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Folder, Json
from bci.cli.output import print_result, reading_bar


def command(
    folder: Folder,
    bids: Annotated[Path, typer.Option(metavar="ROOT", help="A new or existing BIDS data set.")],
    subject: Annotated[
        str | None, typer.Option(metavar="CODE", help="In place of the recording's subject code.")
    ] = None,
    notes: Annotated[
        bool, typer.Option("--notes", help="Add the operator's notes. Check them for names.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a recording as EEG-BIDS."""
    from bci.recording.bids import export_bids
    from bci.recording.recording import Recording

    with reading_bar("Exporting", folder) as progress:
        files = export_bids(Recording(folder), bids, subject, notes=notes, progress=progress)
    print_result({"files": files}, "\n".join(f"Wrote {file}" for file in files), as_json)
