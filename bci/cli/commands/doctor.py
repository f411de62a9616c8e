from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Json
from bci.cli.output import print_result


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where recordings go.")] = Path(
        "recordings"
    ),
    as_json: Json = False,
) -> None:
    """Print the versions, and test LSL, BrainFlow, Qt, the output folder and the plug-ins."""
    from bci.cli.checkup import check_all, versions

    installed, findings = versions(), check_all(out)
    lines = [
        *(f"{name:14} {version}" for name, version in installed.items()),
        "",
        *(f"{each.name:14} {'ok' if each.ok else 'FAILED'}: {each.text}" for each in findings),
    ]
    result = {"versions": installed, "checks": [asdict(each) for each in findings]}
    print_result(result, "\n".join(lines), as_json)
    raise typer.Exit(0 if all(each.ok for each in findings) else 1)
