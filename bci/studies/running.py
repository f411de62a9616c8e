"""Running a study on its subjects' files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bci.arrays import Floats
from bci.errors import InputError, listing
from bci.formats.details import details_of
from bci.formats.reading import read_recording
from bci.origins import MADE_UP
from bci.studies.drawing import study as drawing
from bci.studies.events import events_in, read_events
from bci.studies.kinematics import study as kinematics
from bci.studies.reach import study as reach
from bci.studies.results import Progress, SubjectResult, part_of, summary_of
from bci.studies.rhythm import study as rhythm
from bci.studies.runs import StudyRun, renamed
from bci.studies.settings import StudySettings

_SUBJECT: dict[str, Callable[[str, Sequence[StudyRun], Any, Progress], SubjectResult]] = {
    "reach": reach.analyze_subject,
    "kinematics": kinematics.analyze_subject,
    "drawing": drawing.analyze_subject,
    "rhythm": rhythm.analyze_subject,
}
_GROUP: dict[str, Callable[[Any, Any], object]] = {
    "reach": reach.analyze_group,
    "drawing": drawing.analyze_group,
}


@dataclass(frozen=True)
class Inputs:
    recordings: Sequence[str | Path | mne.io.BaseRaw]
    runs_per_subject: int = 1
    positions: Sequence[Path] = ()
    events: Sequence[Path] = ()
    """Like `positions`, no table or one a recording."""
    time_column: str | None = None
    sfreq: float | None = None
    unit: str | None = None
    stream: str | None = None

    def __post_init__(self) -> None:
        count = len(self.recordings)
        if not count:
            raise InputError("There is no recording to analyze. Name a file.")
        if self.runs_per_subject < 1 or count % self.runs_per_subject:
            raise InputError(
                f"{count} files cannot be split into subjects of {self.runs_per_subject} runs. "
                "Give --runs-per-subject a number that divides them."
            )
        for option, tables in (("--positions", self.positions), ("--events", self.events)):
            if len(tables) not in (0, count):
                raise InputError(
                    f"There are {count} files, but {len(tables)} tables. Give {option} once for "
                    "each file, in the same order."
                )
        paths = [Path(each) for each in self.recordings if isinstance(each, str | Path)]
        if absent := [path for path in paths if not path.expanduser().exists()]:
            raise InputError(f"There is no file {listing(absent)}. Check the path.")

    def run(self, index: int) -> StudyRun:
        source = self.recordings[index]
        if isinstance(source, str | Path):
            raw = read_recording(source, sfreq=self.sfreq, unit=self.unit, stream=self.stream)
            name = Path(source).name
        elif isinstance(source, mne.io.BaseRaw):
            name, raw = f"recording {index + 1}", source
        else:
            raise InputError(f"A recording is a path or an MNE Raw, not a {type(source).__name__}.")
        events = read_events(self.events[index]) if self.events else events_in(raw)
        positions = self.positions[index] if self.positions else None
        return StudyRun(name, raw, events, positions, self.time_column)


@dataclass(frozen=True)
class Analysis:
    study: str
    axes: list[str]
    r: Floats
    r_chance: Floats
    """Like `r`, the mean over the subjects."""
    simulated: bool
    warnings: list[str]
    subjects: list[Any]
    group: Any
    settings: Any = field(repr=False)

    def summary(self) -> dict[str, Any]:
        return dict(summary_of(self))


def run_study(study: str, inputs: Inputs, settings: StudySettings, progress: Progress) -> Analysis:
    subjects: list[SubjectResult] = []
    warnings, simulated = [], False
    count, size = len(inputs.recordings), inputs.runs_per_subject
    for first in range(0, count, size):
        runs = [renamed(inputs.run(index), settings.rename) for index in range(first, first + size)]
        name = runs[0].name + (f" and {size - 1} more" if size > 1 else "")
        if name in [each.name for each in subjects]:
            name += f" ({len(subjects) + 1})"
        own = part_of(progress, first / count, (first + size) / count)
        subjects.append(subject := _SUBJECT[study](name, runs, settings, own))
        if len(subject.axes) != len(subjects[0].axes):
            raise InputError(
                f"{name} has the axes {listing(subject.axes)}, but {subjects[0].name} has "
                f"{listing(subjects[0].axes)}. Name the same ones for all with --kinematics."
            )
        noted = [text for run in runs for text in details_of(run.raw).warnings]
        prefix = f"{name}: " if count > size else ""
        warnings += [prefix + text for text in dict.fromkeys(noted + subject.warnings)]
        simulated |= any(details_of(run.raw).origin in MADE_UP for run in runs)
        own(1)
    return Analysis(
        study=study,
        axes=subjects[0].axes,
        r=np.mean([each.r for each in subjects], axis=0),
        r_chance=np.mean([each.r_chance for each in subjects], axis=0),
        simulated=simulated,
        warnings=warnings,
        subjects=subjects,
        group=_GROUP[study](subjects, settings) if study in _GROUP else None,
        settings=settings,
    )
