"""`bci inspect`: what a recording holds."""

from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Json, Sfreq, Stream, Unit
from bci.cli.output import print_result, reading_bar, warn


def command(
    file: Annotated[Path, typer.Argument(help="A recording, or a recording's folder.")],
    sfreq: Sfreq = None,
    unit: Unit = None,
    stream: Stream = None,
    as_json: Json = False,
) -> None:
    """Show a recording's channels, rate, length and events."""
    from bci.formats.overview import overview, overview_text
    from bci.formats.reading import open_recording

    with reading_bar("Reading", file) as progress:
        raw = open_recording(file, sfreq=sfreq, unit=unit, stream=stream, progress=progress)
    result = overview(raw)
    for warning in result["warnings"]:
        warn(warning)
    print_result(result, overview_text(result), as_json)
