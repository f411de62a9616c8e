from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import (
    Json,
    Overrides,
    PresetName,
    Sfreq,
    TimeColumn,
    Unit,
    overrides_from,
    split_names,
)
from bci.cli.output import print_result, warn
from bci.cli.texts import calibration_lines


def command(
    file: Annotated[Path, typer.Argument(help="A recording in any format, or a run's folder.")],
    kinematics: Annotated[
        str, typer.Option(metavar="X,Y[,Z]", help="The position channels, in cm.")
    ],
    channels: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="The decoder's inputs.")
    ] = None,
    positions: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="A separate table of the positions.")
    ] = None,
    time_column: TimeColumn = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    preset: PresetName = None,
    config: Annotated[str | None, typer.Option(metavar="FILE", help="A settings file.")] = None,
    overrides: Overrides = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the decoder.")] = None,
    as_json: Json = False,
) -> None:
    """Fit a decoder to a file, and give r beside its chance level."""
    from bci.decoding.storage import save_decoder
    from bci.files import refuse_existing
    from bci.replay.file_calibration import calibrate_file
    from bci.settings.loading import load_settings

    given = overrides_from(overrides, decoder__preset=preset, decoder__channels=channels)
    settings = load_settings(config, given)
    if out:
        refuse_existing(out)
    decoder = calibrate_file(
        file,
        split_names(kinematics),
        settings,
        positions=positions,
        time_column=time_column,
        sfreq=sfreq,
        unit=unit,
    )
    lines = calibration_lines(decoder.calibration)
    if out:
        save_decoder(decoder, out)
    lines.append(f"Decoder: {out}" if out else "The decoder was not saved. --out FILE saves it.")
    for warning in decoder.calibration["warnings"]:
        warn(warning)
    print_result(decoder.calibration, "\n".join(lines), as_json)
