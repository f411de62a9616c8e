"""The subjects in a data folder and their visits, read from the visits' own folders.

No index is kept, so a folder can be moved, copied or damaged without harm to any other.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from bci.calibration.chance import ALPHA
from bci.errors import InputError
from bci.recording.folder import CONFIG, SUMMARY, XDF
from bci.settings import Settings
from bci.settings.tables import read_table
from bci.textfile import read_text

_DEEPEST = 3
"""Folders under the data folder, so that visits may be sorted by study and by subject."""
_HEAD_BYTES = (2**15, 2**21)
_STARTED = re.compile(rb'"date": ?"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d)"')
_DATED_NAME = re.compile(r"(.+)_\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(-\d+)?")


@dataclass(frozen=True)
class TaskResult:
    """What one visit scored in one task. Scores are from 0 to 1."""

    task: str
    axes: str
    score_name: str
    score: float
    chance: float | None
    p: float | None
    trials: int

    @property
    def above_chance(self) -> bool:
        return self.p is not None and self.p <= ALPHA


@dataclass(frozen=True)
class Visit:
    folder: Path
    subject: str
    date: datetime
    """When it began, in the time zone where it was recorded."""
    preset: str = ""
    origin: str = "live"
    complete: bool = False
    is_rehearsal: bool = False
    decoder: Path | None = None
    """The one last in use."""
    control: tuple[tuple[str, str], ...] = ()
    """Each axis with that day's verdict: the calibration's, or the check's of a kept decoder."""
    eyes: str = "unknown"
    """The verdict on the scored runs, or else on the calibration."""
    results: tuple[TaskResult, ...] = ()
    gains: tuple[float, float] | None = None
    """The last in use."""
    advice: str = ""
    """That of its calibration."""
    recommendation: Mapping[str, Any] | None = None
    problem: str = ""
    """Why it has no results to show."""
    also_suspect: tuple[str, ...] = ()
    """What else may explain the runs: `muscles`, or `frontal sites` where there is no EOG."""


@dataclass(frozen=True)
class Subject:
    code: str
    visits: tuple[Visit, ...]
    """The oldest first."""


@dataclass(frozen=True)
class CurvePoint:
    number: int
    """Of the visit among the subject's, from 1."""
    visit: Visit
    result: TaskResult


@dataclass(frozen=True)
class LearningCurve:
    """One subject's scores in one task, on the same axes and from the same kind of EEG."""

    task: str
    axes: str
    origin: str
    points: tuple[CurvePoint, ...]


def is_another_subject(whose: str | None, subject: str) -> bool:
    """Whether a decoder calibrated on `whose` is a stranger's. An old one names nobody."""
    return whose is not None and whose.casefold() != subject.casefold()


def list_subjects(data_folder: Path) -> list[Subject]:
    """In the order of their codes, with S2 before S10. A folder that is not there has none."""
    return subjects_of(map(read_visit, _visit_folders(data_folder, _DEEPEST)))


def subjects_of(visits: Iterable[Visit]) -> list[Subject]:
    by_code = defaultdict(list)
    for visit in sorted(visits, key=lambda visit: (visit.date, visit.folder)):
        by_code[visit.subject].append(visit)
    return [Subject(code, tuple(by_code[code])) for code in sorted(by_code, key=_natural_order)]


def learning_curves(subject: Subject) -> list[LearningCurve]:
    """In the order in which the tasks were first done. A rehearsal is on none."""
    points = defaultdict(list)
    for number, visit in enumerate(subject.visits, 1):
        for result in () if visit.is_rehearsal else visit.results:
            points[result.task, result.axes, visit.origin].append(CurvePoint(number, visit, result))
    return [LearningCurve(*kind, tuple(each)) for kind, each in points.items()]


def read_visit(folder: Path) -> Visit:
    """Never fails: what is wrong with the folder is the visit's `problem`."""
    try:
        summary = _Summary.model_validate_json(read_text(folder / SUMMARY))
    except (InputError, ValidationError):
        return _without_summary(folder)
    calibration = summary.calibration or _Calibration()
    control = dict(zip(calibration.axes, calibration.control, strict=False))
    eyes = calibration.eyes
    if not summary.calibration_is_own:  # its verdicts are of another day
        check = summary.recheck or _Calibration()
        control, eyes = dict(zip(check.axes, check.control, strict=False)), _Verdict()
    is_foreign = is_another_subject(calibration.subject, summary.subject)
    tasks = summary.tasks or {summary.task or "targets": summary}
    return Visit(
        folder,
        summary.subject,
        _date_of(folder),
        calibration.preset,
        summary.origin,
        summary.complete,
        summary.rehearsal,
        folder / Path(summary.decoder).name if summary.decoder else None,
        tuple(control.items()),
        (summary.targets_eyes or eyes).verdict,
        tuple(
            result
            for task, scores in tasks.items()
            if (result := scores.result(task, summary.task_axes.get(task, "xy")))
        ),
        (summary.gains.x, summary.gains.y) if summary.gains else None,
        calibration.advice,
        None if is_foreign else calibration.recommendation,
        _missing_files(folder),
        summary.also_suspect(),
    )


class _Verdict(BaseModel):
    verdict: str = "unknown"
    stand_in: str | None = None


class _Calibration(BaseModel):
    subject: str | None = None
    preset: str = ""
    axes: list[str] = []
    control: list[str] = []
    eyes: _Verdict = _Verdict()
    advice: str = ""
    recommendation: dict[str, Any] | None = None


class _Gains(BaseModel):
    x: float
    y: float


class _Scores(BaseModel):
    n_scored: int = 0
    score_name: str | None = None
    score: float | None = None
    score_chance: float | None = None
    score_p: float | None = None
    hit_rate: float | None = None
    hit_rate_chance: float | None = None
    hit_rate_p: float | None = None

    def result(self, task: str, axes: str) -> TaskResult | None:
        """A summary in format 1 has only the hit rate."""
        score, chance, p = self.score, self.score_chance, self.score_p
        if score is None:
            score, chance, p = self.hit_rate, self.hit_rate_chance, self.hit_rate_p
        if score is None:
            return None
        name = self.score_name or "Hit rate"
        return TaskResult(task, axes, name, score, chance, p, self.n_scored)


class _Summary(_Scores):
    subject: str
    complete: bool
    origin: str = "live"
    rehearsal: bool = False
    decoder: str | None = None
    gains: _Gains | None = None
    calibration: _Calibration | None = None
    calibration_is_own: bool = True
    recheck: _Calibration | None = None
    targets_eyes: _Verdict | None = None
    targets_muscles: _Verdict | None = None
    task: str | None = None
    tasks: dict[str, _Scores] = {}
    task_axes: dict[str, str] = {}

    def also_suspect(self) -> tuple[str, ...]:
        found = {
            "muscles": (self.targets_muscles or _Verdict()).verdict,
            "frontal sites": (self.targets_eyes or _Verdict()).stand_in,
        }
        return tuple(what for what, verdict in found.items() if verdict == "suspect")


def _visit_folders(folder: Path, depth: int) -> Iterator[Path]:
    try:
        with os.scandir(folder) as listed:
            entries = list(listed)
        if depth < _DEEPEST and any(each.name in (XDF, CONFIG) for each in entries):
            yield folder
        elif depth:
            for each in entries:
                if each.is_dir() and not each.name.startswith("."):
                    yield from _visit_folders(Path(each.path), depth - 1)
    except OSError:
        return


def _without_summary(folder: Path) -> Visit:
    """After a crash there is none yet."""
    named = _DATED_NAME.fullmatch(folder.name)
    subject, problem = named[1] if named else folder.name, _missing_files(folder)
    try:
        subject = str(read_table(folder / CONFIG, Settings).get("subject", subject))
    except InputError:
        problem = problem or f"Its {CONFIG} is damaged."
    if not problem and os.path.lexists(folder / SUMMARY):
        problem = f"Its {SUMMARY} is damaged. Making the report again mends it."
    return Visit(folder, subject, _date_of(folder), problem=problem)


def _missing_files(folder: Path) -> str:
    missing = [name for name in (XDF, CONFIG) if not os.path.lexists(folder / name)]
    return f"Its {missing[0]} is missing." if missing else ""


def _date_of(folder: Path) -> datetime:
    """The first marker has it, close to the file's start. A file's own date changes in a copy."""
    with suppress(OSError, ValueError), (folder / XDF).open("rb") as file:
        head = b""
        for size in _HEAD_BYTES:
            head += file.read(size)
            if found := _STARTED.search(head):
                return datetime.fromisoformat(found[1].decode())
    with suppress(OSError, ValueError):
        return datetime.fromtimestamp(folder.stat().st_mtime).astimezone()
    return datetime.now().astimezone()


def _natural_order(code: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", code.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], code
