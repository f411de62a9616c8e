from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import (
    Headless,
    Json,
    Out,
    Outputs,
    Overrides,
    PresetName,
    Publish,
    overrides_from,
)


def command(
    config: Annotated[
        str | None, typer.Argument(help="A settings file, or the name of a shipped one.")
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            metavar="SPEC",
            help="simulated, synthetic, brainflow:BOARD, lsl:NAME, neuroscan:HOST[:PORT], "
            "curry:HOST[:PORT], file:PATH, playback:PATH or a plug-in's.",
        ),
    ] = None,
    preset: PresetName = None,
    decoder: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use this decoder, and do not calibrate.")
    ] = None,
    overrides: Overrides = None,
    headless: Headless = False,
    publish: Publish = False,
    outputs: Outputs = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run the experiment: calibration, practice and targets."""
    from bci.settings.loading import load_settings
    from bci.settings.overrides import as_overrides

    given = overrides_from(overrides, source__spec=source, decoder__preset=preset)
    given += as_overrides({"outputs": outputs} if outputs else {})
    settings = load_settings(config, given)

    from bci.cli.running import see_through
    from bci.live.opening import start_session

    see_through(
        lambda: start_session(settings, out, decoder=decoder, headless=headless, publish=publish),
        headless=headless,
        as_json=as_json,
    )
