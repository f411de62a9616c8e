"""`rhythm` on real people, each of whom is left out of its prior in turn."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path

from bci.benchmarks import imagery, planted_rhythms
from bci.benchmarks.eegmmidb import Runs, cued_files, people_in, settings_without
from bci.benchmarks.measure import Measurement
from bci.benchmarks.recorded_visit import recorded_visit
from bci.formats.blocks import Progress
from bci.settings.loading import overridden

_PLAYED_RUNS = (range(11, 15), range(3, 7))
"""The decoder's speed was tuned with the first of these played, and never with the second."""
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
    for (name, files), played in product(people.items(), _PLAYED_RUNS):
        if not set(files) >= _FISTS_AND_FEET:
            continue
        fitted = cued_files(files, [run for run in files if run not in played])
        held_out = cued_files(files, [run for run in files if run in played])
        settings = overridden(settings_without(name), [f"targets.runs={runs}"])
        (result,) = recorded_visit(fitted, held_out, settings, [1.0], progress)["gains"]
        who = f"Recorded {name}, runs {played[0]} to {played[-1]}:"
        hits, chance = 100 * result["hit_rate"], 100 * result["at_random"]["hit_rate"]
        rows += [
            Measurement(f"{who} modelled steering hits", hits, "%", at_least=70),
            Measurement(f"{who} hits a minute", result["hits_per_minute"], "", at_least=4),
            Measurement(f"{who} random movements hit", chance, "%", at_most=20),
        ]
    return rows
