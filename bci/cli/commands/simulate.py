import json
from typing import Annotated

import typer

from bci.cli.options import Json, Overrides, overrides_from, split_names
from bci.cli.output import print_result, progress_bar, warn
from bci.errors import InputError

_SHORT_VISIT = ("practice.seconds=0", "targets.runs=1", "targets.seconds=240")


def command(
    config: Annotated[
        str | None,
        typer.Argument(help="A settings file with the protocol. Default: one run of 4 minutes."),
    ] = None,
    subjects: Annotated[
        int, typer.Option(min=1, help="Size of the cohort, on each background.")
    ] = 12,
    preset: Annotated[
        str | None,
        typer.Option(help="One decoder alone. Default: paper and fast, or rhythm for a --person."),
    ] = None,
    background: Annotated[
        list[str] | None,
        typer.Option(metavar="FILES", help="Real EEG of one person: a file or a quoted pattern."),
    ] = None,
    each_background: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILES", help="The same for many people: give it once for each person."
        ),
    ] = None,
    person: Annotated[
        list[str] | None,
        typer.Option(metavar="FILES", help="In place of a cohort: a real person's cued runs."),
    ] = None,
    held_out: Annotated[
        list[str] | None,
        typer.Option(metavar="FILES", help="Other runs of that person, to steer with."),
    ] = None,
    cues: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL=CUE,...",
            help="As for calibrate. Once for all, or for each --person and then each --held-out.",
        ),
    ] = None,
    signal: Annotated[
        str,
        typer.Option(metavar="R[,R]", help="The r that the subjects' signal gives, or its range."),
    ] = "0.3,0.7",
    gains: Annotated[
        str,
        typer.Option(
            metavar="G,G,...",
            help="A cohort takes the best that chance allows. A --person plays each.",
        ),
    ] = "0.5,1,2,4",
    wander: Annotated[
        float | None,
        typer.Option(
            metavar="CM",
            help="In place of --gains: those at which a resting cursor wanders so far.",
        ),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same cohort.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes. Default: one a core.")] = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Run whole experiments on a cohort of simulated subjects, and compare the decoders.

    A simulation.* setting that is given holds for all. gains.auto=true takes the suggested gains.

    With --person, the EEG is all real and held out, and only the choice of movement is modelled.
    """
    from bci.settings.loading import load_settings
    from bci.settings.protocol import MAX_GAIN

    r_range, candidates = _numbers(signal, "--signal", 0.99), _numbers(gains, "--gains", MAX_GAIN)
    given = overrides_from(overrides, seed=seed)
    if person or held_out or cues:
        from bci.benchmarks.recorded_visit import person_files, recorded_visit
        from bci.cli.person_text import person_text

        if background or each_background:
            flag = "--background" if background else "--each-background"
            raise InputError(f"A recorded person brings their own EEG. Leave out {flag}.")
        if wander is not None:
            raise InputError("A recorded person plays each of --gains. Leave out --wander.")
        chosen = preset or (None if config else "rhythm")
        settings = load_settings(config, overrides_from(None, decoder__preset=chosen) + given)
        files = person_files(person or (), held_out or (), cues or ())
        with progress_bar("Runs") as advance:
            result = recorded_visit(*files, settings, candidates, advance)
        for warning in result["calibration"]["warnings"]:
            warn(warning)
        print_result(result, person_text(result), as_json)
        return
    if background:
        given.append(f"simulation.background={json.dumps(background, ensure_ascii=False)}")
    given = given if config else [*_SHORT_VISIT, *given]
    settings = load_settings(config, given)
    if each_background and settings.simulation.background:
        raise InputError(
            "--each-background takes the place of --background and simulation.background. "
            "Give only one of them."
        )
    if wander is not None and (settings.gains.auto or not 0 < wander <= settings.workspace.size):
        raise InputError(
            f"--wander takes centimetres above 0 and up to {settings.workspace.size:g}, and sets "
            "the gains in place of gains.auto. Try --wander 2.5 alone."
        )
    presets = [
        load_settings(config, [*given, f"decoder.preset={name}"]).decoder
        for name in ([preset] if preset else ["paper", "fast"])
    ]
    from bci.benchmarks.cohort_results import run_cohort
    from bci.cli.cohort_text import cohort_text

    with progress_bar("Subjects") as advance:
        result = run_cohort(
            settings,
            subjects=subjects,
            presets=presets,
            gains=candidates,
            r_range=r_range,
            jobs=jobs or -1,
            on_progress=advance,
            backgrounds=each_background or (),
            wander=wander,
        )
    print_result(result, cohort_text(result), as_json)


def _numbers(text: str, flag: str, highest: float) -> list[float]:
    try:
        numbers = [float(part) for part in split_names(text)]
    except ValueError:
        numbers = []
    if not numbers or not all(0 < number <= highest for number in numbers):
        raise InputError(
            f"{flag} takes numbers above 0 and up to {highest:g}, with commas between, "
            f'but got "{text}".'
        )
    return numbers
