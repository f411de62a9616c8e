"""`rhythm` on real people, each of whom is left out of its prior in turn."""

from collections.abc import Callable, Mapping
from pathlib import Path

from bci.benchmarks import imagery, planted_rhythms
from bci.benchmarks.eegmmidb import Runs, cued_files, people_in, settings_without
from bci.benchmarks.measure import Measurement
from bci.benchmarks.recorded_visit import recorded_visit
from bci.settings.loading import overridden

Progress = Callable[[int, int], None]

_FIRST_HELD_OUT_RUN = 11
_FISTS_AND_FEET = {6, 10, 14}


def measure(folder: Path, cases: int, quick: bool, progress: Progress) -> list[Measurement]:
    people = people_in(folder)
    return [
        *imagery.measure(people, progress),
        *measure_four_targets(people, 1 if quick else 8, progress),
        *planted_rhythms.measure_response(people, progress),
        *planted_rhythms.measure_null(people, cases, progress),
    ]


def measure_four_targets(
    people: Mapping[str, Runs], runs: int, progress: Progress
) -> list[Measurement]:
    """At gain 1, in runs of ten minutes, for everyone who also imagined both fists and feet."""
    rows = []
    for name, files in people.items():
        if not set(files) >= _FISTS_AND_FEET:
            continue
        fitted = cued_files(files, [run for run in files if run < _FIRST_HELD_OUT_RUN])
        held_out = cued_files(files, [run for run in files if run >= _FIRST_HELD_OUT_RUN])
        settings = overridden(settings_without(name), [f"targets.runs={runs}"])
        (result,) = recorded_visit(fitted, held_out, settings, [1.0], progress)["gains"]
        chance = result["at_random"]["hit_rate"]
        rows += [
            Measurement(
                f"Recorded {name}, modelled steering: hits",
                100 * result["hit_rate"],
                "%",
                at_least=70,
            ),
            Measurement(
                f"Recorded {name}: hits a minute", result["hits_per_minute"], "", at_least=4
            ),
            Measurement(
                f"Recorded {name}: hits with random movements", 100 * chance, "%", at_most=20
            ),
        ]
    return rows
