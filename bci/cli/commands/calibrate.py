from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import (
    Json,
    Overrides,
    PresetName,
    Sfreq,
    Stream,
    TimeColumn,
    Unit,
    overrides_from,
    split_names,
)
from bci.cli.output import print_result, reading_bar, warn


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="One person's runs in any format, or a run's folder."
        ),
    ],
    kinematics: Annotated[
        str | None,
        typer.Option(metavar="X,Y[,Z]", help="The position channels, in cm. Else it fits on cues."),
    ] = None,
    cues: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL=CUE,...",
            help="Which annotations mean left, right, top, bottom and rest. "
            "Once for all files, or once for each.",
        ),
    ] = None,
    cue_seconds: Annotated[
        float | None, typer.Option(help="The length of a cue, where the files give none.")
    ] = None,
    channels: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="The decoder's inputs.")
    ] = None,
    positions: Annotated[
        list[Path] | None,
        typer.Option(metavar="TABLE", help="A separate table of the positions, one for each file."),
    ] = None,
    time_column: TimeColumn = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    stream: Stream = None,
    preset: PresetName = None,
    config: Annotated[str | None, typer.Option(metavar="FILE", help="A settings file.")] = None,
    overrides: Overrides = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the decoder.")] = None,
    as_json: Json = False,
) -> None:
    """Fit a decoder to recorded runs, and give its score beside its chance level."""
    from bci.cli.texts import calibration_lines
    from bci.files import refuse_existing
    from bci.replay.file_calibration import calibrate_files
    from bci.settings.loading import load_settings

    given = overrides_from(overrides, decoder__preset=preset, decoder__channels=channels)
    settings = load_settings(config, given)
    if out:
        refuse_existing(out)
    with reading_bar("Calibrating", *files) as progress:
        decoder = calibrate_files(
            files,
            split_names(kinematics),
            settings,
            cues=cues or (),
            cue_seconds=cue_seconds,
            positions=positions or (),
            time_column=time_column,
            sfreq=sfreq,
            unit=unit,
            stream=stream,
            progress=progress,
        )
    lines = calibration_lines(decoder.calibration)
    if out:
        decoder.save(out)
    lines.append(f"Decoder: {out}" if out else "The decoder was not saved. --out FILE saves it.")
    for warning in decoder.calibration["warnings"]:
        warn(warning)
    print_result(decoder.calibration, "\n".join(lines), as_json)
