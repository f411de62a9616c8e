"""A subject's files, and the channels that a study takes from them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Bools, true_runs_within
from bci.channels import channel_key, guess_type, require_channels
from bci.dsp.missing import is_missing
from bci.errors import InputError, listing
from bci.formats.signals import microvolts, segments
from bci.studies.events import Annotation
from bci.studies.settings import StudySettings

_MOST_MISSING_SHARE = 0.25


@dataclass(frozen=True)
class StudyRun:
    """One recording."""

    name: str
    raw: mne.io.BaseRaw
    events: list[Annotation]
    positions: Path | None = None
    time_column: str | None = None

    def find(self, names: Sequence[str], user: str) -> list[int]:
        fix = "Check the names: bci inspect lists them."
        return require_channels(names, self.raw.ch_names, user=user, holder=self.name, fix=fix)

    def of_type(self, kind: str, also: Sequence[str] = ()) -> list[str]:
        """The good channels of a type. Many formats call all EEG, so a telling name counts too."""
        raw = self.raw
        given = self.find(also, f"The setting {kind}")
        return [
            name
            for index, (name, own) in enumerate(
                zip(raw.ch_names, raw.get_channel_types(), strict=True)
            )
            if index in given
            or (
                name not in raw.info["bads"] and (guess_type(name) if own == "eeg" else own) == kind
            )
        ]

    def unbroken(self, known: Bools) -> list[slice]:
        """The stretches between boundaries in which `known` is true."""
        return true_runs_within(known, segments(self.raw))


def renamed(run: StudyRun, names: Mapping[str, str]) -> StudyRun:
    """The user's own Raw keeps its names."""
    if not names:
        return run
    old = [run.raw.ch_names[index] for index in run.find(list(names), "The setting rename")]
    changes = dict(zip(old, names.values(), strict=True))
    result = Counter(changes.get(name, name) for name in run.raw.ch_names)
    if twice := [name for name, count in result.items() if count > 1]:
        raise InputError(f"The setting rename would give {run.name} {listing(twice)} twice.")
    return replace(run, raw=run.raw.copy().rename_channels(changes, verbose="critical"))


def shared_channels(runs: Sequence[StudyRun], kind: str, also: Sequence[str] = ()) -> list[str]:
    """The channels of a type that every run has, as the first run spells them."""
    keys = [{channel_key(name) for name in run.of_type(kind, also)} for run in runs[1:]]
    names = runs[0].of_type(kind, also)
    return [name for name in names if all(channel_key(name) in each for each in keys)]


def input_channels(
    runs: Sequence[StudyRun], settings: StudySettings, kind: str, not_inputs: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The working channels that the settings ask for, and warnings."""
    first = runs[0]
    taken = {channel_key(name) for name in not_inputs}
    if settings.channels:
        picks = dict.fromkeys(first.find(settings.channels, "--channels"))
        names = [first.raw.ch_names[index] for index in picks]
        if both := [name for name in names if channel_key(name) in taken]:
            raise InputError(
                f"{listing(both)} cannot be an input and also a position, EOG or EMG. Choose one."
            )
    else:
        taken |= {channel_key(name) for name in settings.exclude}
        names = [name for name in shared_channels(runs, kind) if channel_key(name) not in taken]
    alive = working(runs, names)
    dead = [name for name in names if name not in alive]
    if not alive:
        raise InputError(
            f"{first.name} has no working {kind.upper()} channel among "
            f"{listing(first.raw.ch_names)}. Name the inputs with --channels."
        )
    warnings = [f"{listing(dead)}: flat or mostly missing, and left out."] if dead else []
    return alive, warnings


def working(runs: Sequence[StudyRun], names: Sequence[str]) -> list[str]:
    return [name for name in names if all(_works(run, name) for run in runs)]


def _works(run: StudyRun, name: str) -> bool:
    values = microvolts(run.raw, run.find([name], "The study"))
    missing = is_missing(values)
    return bool(missing.mean() <= _MOST_MISSING_SHARE and np.ptp(values[~missing]) > 0)
