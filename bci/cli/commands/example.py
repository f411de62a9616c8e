from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Json
from bci.cli.output import print_result


def command(
    study: Annotated[str, typer.Argument(help="reach, kinematics, drawing or rhythm.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: STUDY_example_raw.fif.")
    ] = None,
    null: Annotated[bool, typer.Option("--null", help="Plant nothing in the signals.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Another seed is another subject.")] = 0,
    as_json: Json = False,
) -> None:
    """Write a simulated recording to try bci analyze on."""
    from bci.files import first_unused
    from bci.studies.examples import write_example

    path = out or first_unused(Path(f"{study}_{'null' if null else 'example'}_raw.fif"))
    planted = write_example(study, path, seed, null)
    text = f'Simulated. {planted}\nNext: bci analyze "{path}" --study {study}'
    print_result({"file": path, "study": study, "planted": planted}, text, as_json)
