"""How long `bci --help` takes."""

import subprocess
import sys
from functools import partial

from bci.benchmarks.measure import Measure, median_seconds


def measure() -> list[Measure]:
    run = partial(subprocess.run, capture_output=True, check=True)
    work = {
        "help": partial(run, [sys.executable, "-m", "bci", "--help"]),
        "python": partial(run, [sys.executable, "-c", "pass"]),
    }
    seconds = median_seconds(work, rounds=9)
    return [
        Measure("bci --help", seconds["help"], "s", at_most=0.3),
        Measure("Python alone", seconds["python"], "s"),
    ]
