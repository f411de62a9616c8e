from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Folder, Headless, Json, Overrides, PresetName, overrides_from
from bci.errors import InputError


def command(
    folder: Folder,
    source: Annotated[
        str | None,
        typer.Option(metavar="synthetic", help="Rehearse it live on the synthetic board."),
    ] = None,
    decoder: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add a second cursor, from this decoder.")
    ] = None,
    preset: PresetName = None,
    overrides: Overrides = None,
    headless: Headless = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the rehearsal's recording, or the replayed cursor."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a recording through the engine again, and compare.

    --decoder, --preset (which refits) or --set gains.x=... add a second, open-loop cursor.
    """
    from bci.cli.replaying import rehearse, replay_and_compare
    from bci.recording.recording import Recording

    given = overrides_from(overrides, decoder__preset=preset)
    if source is None:
        replay_and_compare(
            Recording(folder), given, decoder, out, headless=headless, as_json=as_json
        )
    elif source.strip().lower() != "synthetic":
        raise InputError(
            f'A replay takes only --source synthetic, but got "{source}". To send the recorded '
            "EEG through another source, see `bci emulate --help`."
        )
    elif decoder or preset:
        raise InputError("A rehearsal uses the recorded decoder. Leave out --decoder and --preset.")
    else:
        rehearse(Recording(folder), given, out, headless=headless, as_json=as_json)
