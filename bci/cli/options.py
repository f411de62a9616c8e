"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Headless = Annotated[bool, typer.Option("--headless", help="Use no screen and ask nothing.")]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override one setting.")
]
PresetName = Annotated[
    str | None,
    typer.Option("--preset", help="paper (as published), fast, rhythm, hybrid, or a plug-in's."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The recording's own folder. Default: recordings/."),
]
Publish = Annotated[
    bool, typer.Option("--publish", help="Offer the LSL streams bci-cursor and bci-markers.")
]
Outputs = Annotated[
    list[str] | None,
    typer.Option(
        "--output", metavar="SPEC", help="Also send the cursor: udp[:HOST][:PORT], or a plug-in."
    ),
]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A recording's folder.")]
Sfreq = Annotated[float | None, typer.Option(help="The rate in Hz, for a table that does not say.")]
Unit = Annotated[str | None, typer.Option(help="uV, mV or V, for a file that does not say.")]
Stream = Annotated[
    str | None, typer.Option(metavar="NAME", help="The stream to take, of an XDF file's several.")
]
TimeColumn = Annotated[str | None, typer.Option(help="The time column of --positions.")]


def split_names(text: str | None) -> list[str]:
    """The names in `A,B,C`."""
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def overrides_from(overrides: list[str] | None, **flags: object) -> list[str]:
    """`--set` texts, then those that flags stand for: `source__spec=x` is `source.spec=x`."""
    given = {key.replace("__", "."): value for key, value in flags.items() if value is not None}
    return [*(overrides or []), *(f"{key}={value}" for key, value in given.items())]
