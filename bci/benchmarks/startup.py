"""How long `bci --help` takes."""

import subprocess
import sys
from functools import partial

from bci.benchmarks.measure import Measurement, median_seconds


def measure() -> list[Measurement]:
    run = partial(subprocess.run, capture_output=True, check=True)
    work = {
        "help": partial(run, [sys.executable, "-m", "bci", "--help"]),
        "python": partial(run, [sys.executable, "-c", "pass"]),
    }
    seconds = median_seconds(work, rounds=9)
    return [
        Measurement("bci --help", seconds["help"], "s", at_most=0.3),
        Measurement("Python alone", seconds["python"], "s"),
    ]
