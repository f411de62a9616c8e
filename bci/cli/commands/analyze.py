from pathlib import Path
from typing import Annotated

import typer

from bci.cli.options import Json, Overrides, Sfreq, Stream, TimeColumn, Unit, split_names
from bci.cli.output import print_result, progress_bar, warn

_STEPS = 100


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Recordings: one for each subject.")
    ],
    study: Annotated[
        str, typer.Option(metavar="NAME", help="reach, kinematics, drawing or rhythm.")
    ],
    kinematics: Annotated[
        str | None, typer.Option(metavar="X,Y[,Z]", help="The position channels, in cm.")
    ] = None,
    channels: Annotated[str | None, typer.Option(metavar="A,B,...", help="The inputs.")] = None,
    left: Annotated[
        str | None, typer.Option(metavar="EVENT", help="rhythm: the left hand. Default: left,T1.")
    ] = None,
    right: Annotated[
        str | None, typer.Option(metavar="EVENT", help="rhythm: the right hand. Default: right,T2.")
    ] = None,
    runs_per_subject: Annotated[
        int, typer.Option(metavar="N", help="Join every N files in a row into one subject.")
    ] = 1,
    positions: Annotated[
        list[Path] | None,
        typer.Option(metavar="TABLE", help="A separate table of the positions, once a file."),
    ] = None,
    time_column: TimeColumn = None,
    events: Annotated[
        list[Path] | None,
        typer.Option(metavar="TABLE", help="A table in place of the file's events, once a file."),
    ] = None,
    sfreq: Sfreq = None,
    unit: Unit = None,
    stream: Stream = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A file of the study's settings.")
    ] = None,
    overrides: Overrides = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new folder. Default: in analyses/.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run one of the four offline studies, and write its report."""
    from bci.recording.folder import check_unused
    from bci.report.studies.output import new_folder, write_analysis
    from bci.report.studies.terminal import result_lines
    from bci.studies.running import Inputs, run_study
    from bci.studies.settings import load_study_settings

    flags = {"kinematics": kinematics, "channels": channels, "left": left, "right": right}
    named = {key: split_names(text) for key, text in flags.items() if text is not None}
    settings = load_study_settings(study, config, overrides or (), named)
    inputs = Inputs(
        files, runs_per_subject, positions or (), events or (), time_column, sfreq, unit, stream
    )
    if out:
        check_unused(out)
    with progress_bar(study) as show:
        analysis = run_study(study, inputs, settings, lambda done: show(int(done * _STEPS), _STEPS))
    summary = write_analysis(analysis, out or new_folder(study))
    for warning in analysis.warnings:
        warn(warning)
    print_result(summary, "\n".join(result_lines(analysis, summary)), as_json)
