"""Several runs of one person as one observation."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from bci.channels import find_channel
from bci.decoding.observation import Observation
from bci.errors import InputError, listing


def joined(runs: Sequence[Observation], names: Sequence[str]) -> tuple[Observation, list[str]]:
    """End to end, on the channels that all have, and warnings. `names` are the runs' files."""
    first = runs[0]
    if len(runs) == 1:
        return first, []
    places = [[find_channel(name, run.channels) for name in first.channels] for run in runs]
    shared = [index for index, found in enumerate(zip(*places, strict=True)) if None not in found]
    channels = tuple(first.channels[index] for index in shared)
    if not any(first.types[index] == "eeg" for index in shared):
        each = (
            f"{name} has {listing(run.channels)}." for name, run in zip(names, runs, strict=True)
        )
        raise InputError(
            f"The files have no EEG channel in common. {' '.join(each)} Give runs of one cap."
        )
    picks = [[place[index] or 0 for index in shared] for place in places]
    signals = [run.signals[:, each] for run, each in zip(runs, picks, strict=True)]
    for (one, name), (other, twin) in combinations(zip(signals, names, strict=True), 2):
        length = min(len(one), len(other))
        if np.array_equal(one[:length], other[:length]):
            raise InputError(
                f"{name} and {twin} hold the same EEG, so the fit would be scored on what it has "
                "seen. Give each run once."
            )
    lacking = {
        name for run in runs for name in run.channels if find_channel(name, channels) is None
    }
    warnings = [f"The fit leaves out {listing(sorted(lacking))}: not all files have them."]
    offsets = np.cumsum([0, *map(len, signals)]).tolist()
    starts = np.concatenate([run.starts for run in runs])
    starts[offsets[:-1]] = True
    whole = replace(
        first,
        channels=channels,
        types=tuple(first.types[index] for index in shared),
        signals=np.vstack(signals),
        bad=np.vstack([run.bad[:, each] for run, each in zip(runs, picks, strict=True)]),
        position=np.vstack([run.position for run in runs]),
        starts=starts,
        emg={
            name: np.concatenate([run.emg[name] for run in runs])
            for name in first.emg
            if all(name in run.emg for run in runs)
        },
        cues=tuple(
            replace(cue.moved(offsets[number]), run=number)
            for number, run in enumerate(runs)
            for cue in run.cues
        ),
    )
    return whole, warnings if lacking else []
