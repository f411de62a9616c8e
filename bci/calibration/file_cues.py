"""The cues among the annotations of a lab's own runs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from bci.calibration.file_observation import observe_file
from bci.decoding.cues import DIRECTIONS, LEAST_CUES_A_SIDE, SIDES, Cue, CueName, path_of
from bci.decoding.observation import Observation
from bci.errors import InputError, listing
from bci.formats.blocks import Progress
from bci.formats.signals import segments
from bci.settings import Settings

if TYPE_CHECKING:
    from mne.io import BaseRaw

_LEAST_SECONDS = 0.5
_EXAMPLE = "as in --cues T1=left,T2=right,T0=rest"


@dataclass(frozen=True)
class CuedFile:
    name: str
    raw: "BaseRaw"
    renaming: Mapping[str, str]
    """Label = cue."""

    @property
    def labels(self) -> list[str]:
        return [" ".join(str(text).split()) for text in self.raw.annotations.description]

    @property
    def meanings(self) -> list[CueName | None]:
        """Of each annotation."""
        names = {name: name for name in DIRECTIONS} | {
            _key(label): _key(cue) for label, cue in self.renaming.items()
        }
        found = (next(filter(None, map(names.get, _keys(label))), None) for label in self.labels)
        return [cast("CueName | None", each) for each in found]


def parse_cues(text: str) -> dict[str, str]:
    """`T1=left,T2=right` as a table."""
    renaming: dict[str, str] = {}
    for part in filter(str.strip, text.split(",")):
        label, _, cue = (each.strip() for each in part.rpartition("="))
        if not label:
            raise InputError(f'--cues takes LABEL=CUE, {_EXAMPLE}, but got "{part.strip()}".')
        if _key(renaming.setdefault(label, cue)) != _key(cue):
            raise InputError(
                f'--cues makes "{label}" both {renaming[label]} and {cue}. If it means another '
                "thing in each file, give --cues once for each file, in their order."
            )
    return renaming


def observe_cued_files(
    files: Sequence[CuedFile],
    settings: Settings,
    cue_seconds: float | None = None,
    progress: Progress | None = None,
) -> tuple[list[Observation], list[str]]:
    """One observation a file, all with the same axes, and warnings."""
    if cue_seconds is not None and not _LEAST_SECONDS <= cue_seconds < math.inf:
        raise InputError(f"--cue-seconds must be at least {_LEAST_SECONDS}, not {cue_seconds:g}.")
    _check_renaming(files)
    counts = Counter(name for file in files for name in file.meanings)
    axes, warnings = _axes(counts, files)
    wanted: set[CueName] = {"rest", *(side for axis in axes for side in SIDES[axis])}
    observations = []
    for run, file in enumerate(files):
        cues = cues_in_samples(file, wanted, cue_seconds, files)
        if all(cue.name == "rest" for cue in cues):
            warnings.append(f"{file.name} has no cue with a direction.")
        observations.append(_observe(file.raw, cues, run, axes, settings, progress))
    return observations, warnings


def _check_renaming(files: Sequence[CuedFile]) -> None:
    renamed = {pair for file in files for pair in file.renaming.items()}
    if unknown := sorted({f'"{cue}"' for _, cue in renamed if _key(cue) not in DIRECTIONS}):
        raise InputError(
            f"There is no cue {listing(unknown)}. There are {listing(DIRECTIONS)}: put one of "
            f"them after each label, {_EXAMPLE}. {_contents(files)}"
        )
    held = {key for file in files for label in file.labels for key in _keys(label)}
    if absent := sorted({f'"{label}"' for label, _ in renamed if _key(label) not in held}):
        raise InputError(
            f"--cues names {listing(absent)}, which is in no file. {_contents(files)} "
            "Correct --cues."
        )


def _axes(
    counts: Counter[CueName | None], files: Sequence[CuedFile]
) -> tuple[tuple[str, ...], list[str]]:
    """Those whose two sides both have cues enough."""
    axes, shortfalls = [], []
    for axis, sides in SIDES.items():
        if min(counts[side] for side in sides) >= LEAST_CUES_A_SIDE:
            axes.append(axis)
        elif any(counts[side] for side in sides):
            found = " and ".join(f"{counts[side]} {side}" for side in sides)
            shortfalls.append(f"too few cues for {axis}: {found}")
    need = f"An axis needs {LEAST_CUES_A_SIDE} of each side at the very least."
    if axes:
        return tuple(axes), [
            f"The fit leaves out an axis, with {each}. {need}" for each in shortfalls
        ]
    if shortfalls:
        raise InputError(
            f"There are {', and '.join(shortfalls)}. {need} {_contents(files)} Add more runs, or "
            f"name the other cues, {_EXAMPLE}."
        )
    raise InputError(
        f"There are no cues called left, right, top or bottom. {_contents(files)} Say which "
        f"labels are the cues, {_EXAMPLE}, or fit on a path with --kinematics X,Y."
    )


def cues_in_samples(
    file: CuedFile, wanted: set[CueName], seconds: float | None, files: Sequence[CuedFile]
) -> list[Cue]:
    """In order. Each ends where the next starts, at the latest."""
    raw, cues = file.raw, []
    marks, sfreq = raw.annotations, raw.info["sfreq"]
    for name, onset, duration in zip(file.meanings, marks.onset, marks.duration, strict=True):
        if name is None or name not in wanted:
            continue
        if not (duration := seconds or duration) >= _LEAST_SECONDS:
            continue
        start = round((onset - raw.first_time) * sfreq)
        cues.append(Cue(name, start, start + round(duration * sfreq)))
    directed = sum(name in wanted - {"rest"} for name in file.meanings)
    if 2 * sum(cue.name != "rest" for cue in cues) < directed:
        raise InputError(
            f"The cues of {file.name} have no duration, or one under {_LEAST_SECONDS} s. "
            f"{_contents(files)} Say how long a cue lasts with --cue-seconds."
        )
    cues.sort(key=lambda cue: (cue.start, cue.name != "rest"))
    ends = [*(cue.start for cue in cues[1:]), math.inf]
    cut = (replace(cue, stop=int(min(cue.stop, end))) for cue, end in zip(cues, ends, strict=False))
    return [cue for cue in cut if cue.stop - cue.start >= _LEAST_SECONDS * sfreq - 1]


def _observe(
    raw: "BaseRaw",
    cues: Sequence[Cue],
    run: int,
    axes: tuple[str, ...],
    settings: Settings,
    progress: Progress | None,
) -> Observation:
    # As a position, the count of samples comes back aligned with the steps.
    observation = observe_file(
        raw, np.arange(raw.n_times, dtype=np.float64)[:, None], (), settings, progress
    )
    samples, good = observation.position[:, 0], segments(raw)
    in_steps = []
    for cue in cues:
        kept = sum(max(min(cue.stop, each.stop) - max(cue.start, each.start), 0) for each in good)
        if 2 * kept > cue.stop - cue.start:
            start, stop = np.searchsorted(samples, (cue.start, cue.stop)).tolist()
            in_steps.append(Cue(cue.name, start, stop, run))
    position = path_of(in_steps, len(samples), axes)
    return replace(observation, position=position, axes=axes, cues=tuple(in_steps))


def _contents(files: Sequence[CuedFile]) -> str:
    def held(file: CuedFile) -> str:
        counts = [
            f'"{label[:40]}" ({count})' for label, count in Counter(file.labels).most_common()
        ]
        return f"{file.name} holds {listing(counts) if counts else 'no annotations'}."

    return " ".join(map(held, files))


def _key(label: str) -> str:
    return "".join(str(label).split()).casefold()


def _keys(label: str) -> tuple[str, str]:
    """BrainVision puts a marker's type before it: `Stimulus/S  1` is also `S1`."""
    return _key(label), _key(label.rpartition("/")[2])
