from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci.cli.options import Json, PresetName, overrides_from
from bci.cli.output import print_result, progress_bar, say
from bci.errors import BciError, InputError

if TYPE_CHECKING:
    from bci.benchmarks.measure import Measurement


class Benchmark(StrEnum):
    startup = "startup"
    step = "step"
    fit = "fit"
    latency = "latency"
    subjects = "subjects"
    throughput = "throughput"
    endurance = "endurance"
    files = "files"
    chance = "chance"
    eyes = "eyes"
    people = "people"
    tuning = "tuning"
    hybrid = "hybrid"
    visits = "visits"


_ON_REAL_EEG = (
    Benchmark.chance,
    Benchmark.eyes,
    Benchmark.people,
    Benchmark.tuning,
    Benchmark.hybrid,
    Benchmark.visits,
)


def command(
    names: Annotated[
        list[Benchmark] | None, typer.Argument(help="Without any, all that need no --eeg.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Make the long ones short.")] = False,
    eeg: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="A folder of real EEG as EDF, for chance and eyes. For people, tuning, "
            "hybrid and visits, it holds runs of eegmmidb.",
        ),
    ] = None,
    cases: Annotated[
        int,
        typer.Option(
            min=1,
            help="For chance and people: how many null cases. For eyes: twice the subjects with "
            "eyes only.",
        ),
    ] = 400,
    preset: PresetName = None,
    as_json: Json = False,
) -> None:
    """Measure speed on this machine. In full, it takes half an hour and 3 GB of disk."""
    from bci.benchmarks.measure import hardware

    files = sorted(eeg.glob("*.[eE][dD][fF]")) if eeg else []
    if not files and (eeg or set(_ON_REAL_EEG) & set(names or [])):
        raise InputError("That benchmark needs real EEG. Give --eeg a folder of EDF files.")
    lines, results = [hardware()], {}
    for name in names or [each for each in Benchmark if files or each not in _ON_REAL_EEG]:
        say(f"Measuring {name}...")
        result: dict[str, Any]
        try:
            with TemporaryDirectory(prefix="bci-bench-") as folder:
                measures = _measure(name, Path(folder), quick, files, cases, preset)
            result = {"measures": [{**asdict(each), "holds": each.holds} for each in measures]}
            lines += ["", name, *map(_line, measures)]
        except BciError as error:
            result = {"error": str(error)}
            lines += ["", name, f"  Not measured. {error}"]
        results[name.value] = result
    print_result({"hardware": lines[0], "quick": quick, **results}, "\n".join(lines), as_json)


def _measure(
    name: Benchmark, folder: Path, quick: bool, files: list[Path], cases: int, preset: str | None
) -> list["Measurement"]:
    from threadpoolctl import threadpool_limits

    from bci.benchmarks import (
        audit_rates,
        cued_fit,
        eegmmidb,
        endurance,
        fit,
        hybrid,
        imagery,
        latency,
        long_files,
        next_visit,
        null_cases,
        people,
        startup,
        step,
        subject_list,
        throughput,
    )
    from bci.settings.loading import load_settings

    with threadpool_limits(1):  # as in a run
        match name:
            case Benchmark.startup:
                return startup.measure()
            case Benchmark.step:
                return step.measure()
            case Benchmark.fit:
                return [*fit.measure(), *cued_fit.measure()]
            case Benchmark.latency:
                return latency.measure(folder, 12 if quick else 60, preset)
            case Benchmark.subjects:
                return subject_list.measure(folder)
            case Benchmark.throughput:
                return throughput.measure(folder, 10 if quick else 600)
            case Benchmark.endurance:
                return endurance.measure(folder, 720 if quick else 7200)
            case Benchmark.files:
                return long_files.measure(folder, 240 if quick else 3600)
            case Benchmark.chance:
                settings = load_settings(None, overrides_from(["seed=0"], decoder__preset=preset))
                with progress_bar("Null cases") as progress:
                    return null_cases.measure(files, cases, settings, progress)
            case Benchmark.eyes:
                settings = load_settings(None, overrides_from(["seed=0"], decoder__preset=preset))
                with progress_bar("Subjects") as progress:
                    return audit_rates.measure(files, max(cases // 2, 1), settings, progress)
            case Benchmark.people:
                with progress_bar("People") as progress:
                    return people.measure(files[0].parent, cases, quick, progress)
            case Benchmark.hybrid:
                with progress_bar("Subjects") as progress:
                    runs = eegmmidb.people_in(files[0].parent)
                    simulated = hybrid.measure_simulated(2 if quick else 6, progress)
                    return [*simulated, *hybrid.measure_glances(runs, progress)]
            case Benchmark.visits:
                with progress_bar("People") as progress:
                    return next_visit.measure(eegmmidb.people_in(files[0].parent), progress)
            case Benchmark.tuning:
                with progress_bar("Tunings") as progress:
                    runs = eegmmidb.people_in(files[0].parent)
                    return imagery.measure_tuned_on_others(runs, progress)


def _line(measure: "Measurement") -> str:
    value = f"{measure.value:,.0f}" if abs(measure.value) >= 100 else f"{measure.value:.3g}"
    line = f"  {measure.what:52} {value:>10} {measure.unit:5}"
    if measure.holds is None:
        return line.rstrip()
    side, limit = (
        ("most", measure.at_most) if measure.at_least is None else ("least", measure.at_least)
    )
    return f"{line} {'holds' if measure.holds else 'MISSES'} (at {side} {limit:.3g})"
