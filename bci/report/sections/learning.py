"""A subject's scores over their visits. Different tasks never share a line."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from bci.recording.history import LearningCurve, Subject, learning_curves
from bci.report.control import task_label
from bci.report.document import Block, Chart, Table
from bci.report.style import BLUE, CHANCE, ORANGE, panels

_MARKS = {
    "clean": ("Eyes clean", "o", BLUE, BLUE),
    "unknown": ("Eyes not ruled out", "o", BLUE, "white"),
    "suspect": ("Eyes suspect", "X", ORANGE, ORANGE),
}
"""By the verdict: the label, the marker, its edge and its face."""


def learning(subjects: Sequence[Subject]) -> Iterator[Block]:
    """Of those with more than one visit."""
    rows = []
    for number, subject in enumerate(subjects, 1):
        if curves := learning_curves(subject):
            yield _chart(f"learning_{number}", subject, curves)
        rows += [
            {
                "Subject": subject.code,
                "Visit": point.number,
                "Date": f"{point.visit.date:%Y-%m-%d}",
                "Decoder": point.visit.preset,
                "Task": _task_of(curve),
                "Trials": point.result.trials,
                "Score (%)": 100 * point.result.score,
                "Chance (%)": _percent(point.result.chance),
                "p": point.result.p,
                "Eyes": point.visit.eyes,
            }
            for curve in curves
            for point in curve.points
        ]
    if not rows:
        yield "None of these visits has a scored trial."
        return
    formats = {"Score (%)": ".0f", "Chance (%)": ".0f", "p": ".3f"}
    yield Table("learning", "Each visit's score in each task.", rows, formats)


def _chart(name: str, subject: Subject, curves: Sequence[LearningCurve]) -> Chart:
    with panels(len(curves), height=2.4, width=7) as (figure, all_axes):
        for axes, curve in zip(all_axes, curves, strict=True):
            _draw(axes, curve, len(subject.visits))
    caption = (
        f"Subject {subject.code}, over the visits given. Chance depends on the gains, so learning "
        "shows as a growing distance from it, in visits whose eyes are clean."
    )
    return Chart(name, caption, figure)


def _draw(axes: Axes, curve: LearningCurve, visits: int) -> None:
    numbers = np.array([point.number for point in curve.points])
    scores = np.array([100 * point.result.score for point in curve.points])
    verdicts = np.array([point.visit.eyes for point in curve.points])
    axes.plot(numbers, scores, color=BLUE, lw=1, label="Score")
    for verdict, (label, marker, edge, face) in _MARKS.items():
        own = verdicts == verdict
        axes.plot(numbers[own], scores[own], marker, mec=edge, mfc=face, ms=7, label=label)
    chances = [_percent(point.result.chance) for point in curve.points]
    axes.plot(numbers, chances, "s--", color=CHANCE, label="Chance")
    axes.set(title=_task_of(curve), xlabel="Visit", xlim=(0.5, visits + 0.5), ylim=(-5, 105))
    axes.set(xticks=range(1, visits + 1, visits // 20 + 1))
    axes.set_ylabel(f"{curve.points[0].result.score_name} (%)")


def _task_of(curve: LearningCurve) -> str:
    origin = "" if curve.origin == "live" else f" ({curve.origin})"
    return task_label(curve.task, curve.axes) + origin


def _percent(share: float | None) -> float:
    return np.nan if share is None else 100 * share
