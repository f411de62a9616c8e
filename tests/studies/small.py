"""Examples and settings that are small enough for tests."""

from bci.report.studies.notebook import analyze
from bci.studies import examples

CAP = ("FP1", "F3", "F4", "FCZ", "C3", "C1", "C4", "CP3", "CP4", "PZ", "O1")
WIDE_CAP = (*CAP, "FZ", "FC3", "FC4", "C5", "C6", "CZ")
QUICK = {
    "reach": {"chance_draws": 40, "selection_draws": 20, "bootstraps": 1000},
    "kinematics": {"chance_draws": 40},
    "drawing": {
        "chance_draws": 20,
        "lags": 8,
        "ica_splits": 10,
        "ica_components": 5,
        "sensors": 13,
    },
    "rhythm": {"chance_draws": 40},
}


def reach(seed=0, null=False, trials=24):
    return examples.reach_example(seed, null, trials, CAP)


def drawing(seed=0, null=False):
    return examples.drawing_example(seed, null, trials=12, sensors=16)


def rhythm(seed=0, null=False, cap=("C3", "C4", "PZ")):
    return examples.rhythm_example(seed, null, trials=56, cap=cap)


def study(recordings, name, **options):
    return analyze(recordings, name, **QUICK[name] | options)


def subject(recording, name, **options):
    return study(recording, name, **options)["subjects"][0]
