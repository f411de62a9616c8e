"""How often a study passes its chance level where nothing is planted.

`python -m tests.studies.null_rates` prints the table of docs/studies.md.
"""

import numpy as np

import bci
from tests.studies import small


def analyzed(study, example, count=100, **settings):
    """Each subject's result, with the study's own settings and not the tests' quick ones."""
    return [bci.analyze(example(seed), study, **settings)["subjects"][0] for seed in range(count)]


def print_row(figure, recording, scores):
    r, chance = (np.ravel([each[key] for each in scores]) for key in ("r", "r_chance"))
    above = f"{np.sum(r > chance)} of {len(r)} ({np.mean(r > chance):.0%})"
    print(f"| {figure} | {recording} | {r.mean():.2f} | {above} |", flush=True)


def reach(trials, length):
    def example(seed):
        return small.reach(seed, null=True, trials=trials)

    subjects = analyzed("reach", example)
    print_row("`reach`, nested", length, subjects)
    print_row("`reach`, published", length, [each["published"] for each in subjects])
    print_row("`kinematics`, velocity", length, analyzed("kinematics", example))


def drawing():
    def example(seed):
        return small.drawing(seed, null=True)

    # The ICA check has an r of its own, and leaves this one alone.
    whole = analyzed("drawing", lambda seed: example(seed).set_annotations(None), ica_components=0)
    print_row("`drawing`, as one phase", "2 min", whole)
    subjects = analyzed("drawing", example, 20, ica_components=0)
    phases = [phase["score"] for each in subjects for phase in each["phases"].values()]
    print_row("`drawing`, by phase", "20–40 s a phase", phases)


def rhythm():
    subjects = analyzed("rhythm", lambda seed: small.rhythm(seed, null=True, cap=small.CAP))
    print_row("`rhythm`, nested", "53 trials", subjects)
    print_row("`rhythm`, published", "53 trials", [each["published"] for each in subjects])


if __name__ == "__main__":
    reach(80, "5 min")
    reach(24, "1.5 min")
    drawing()
    rhythm()
