"""Tables, figures and texts that several studies' reports share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes

from bci.analysis.sources import SourceMap
from bci.arrays import Floats
from bci.channels import channel_key
from bci.clock import STEP_RATE
from bci.errors import InputError, listing
from bci.report.document import Block, Chart, Missing, Table
from bci.report.scalp import MapRow, scalp_figure
from bci.report.style import BLUE, CHANCE, INK, ORANGE, panels
from bci.studies.maps import StudyMaps, StudySources
from bci.studies.results import SubjectResult, reason_for
from bci.studies.running import Analysis
from bci.studies.selection import Curve

SHIFTS = (
    "Chance is the 95th percentile of r when the path is shifted in time against the signals, "
    "with the same folds, fit and smoothing."
)
WEIGHTS = (
    "Neighbouring lags are nearly alike, so %T peaks even for a shifted path: read it against that "
    "profile. The maps are from a fit without the weakest mixtures of lags, whose weights are "
    "noise. A large weight may also be that of a sensor which only cancels noise."
)
_TRACE_SECONDS = 30


def verdict(analysis: Analysis) -> str:
    cells = list(zip(analysis.axes, analysis.r, analysis.r_chance, strict=True))
    numbers = listing(f"{r:.2f} for {axis} (chance {chance:.2f})" for axis, r, chance in cells)
    above = [axis for axis, r, chance in cells if r > chance]
    count = len(analysis.subjects)
    over = f", averaged over {count} subjects," if count > 1 else ""
    judgement = f"above chance for {listing(above)}" if above else "not above chance"
    return f"On held-out data, r{over} is {numbers}. That is {judgement}."


def score_tables(
    analysis: Analysis, scores: Callable[[Any], Mapping[str, Any]], note: str
) -> Iterator[Table]:
    """Each way of scoring: the mean over the subjects, and then each subject with p."""
    found = [(subject.name, scores(subject)) for subject in analysis.subjects]
    means = []
    for label in dict.fromkeys(label for _, own in found for label in own):
        pairs = [(own[label].r, own[label].r_chance) for _, own in found if label in own]
        row: dict[str, object] = {"Decoding": label}
        for axis, (r, chance) in zip(analysis.axes, np.mean(pairs, axis=0).T, strict=True):
            row |= {f"r, {axis}": r, f"Chance, {axis}": chance}
        means.append(row)
    yield Table("accuracy", note, means)
    rows = [
        {"Subject": name, "Decoding": label, "Axis": axis, "r": r, "Chance": chance, "p": p}
        for name, own in found
        for label, score in own.items()
        for axis, r, chance, p in zip(analysis.axes, score.r, score.r_chance, score.p, strict=True)
    ]
    yield Table("accuracy-by-subject", "By subject, with p.", rows, {"p": ".3f"}, folded=True)


def each_subject(
    analysis: Analysis, blocks: Callable[[Any, str], Iterable[Block]]
) -> Iterator[Block]:
    """`blocks` takes a subject, and an ending that keeps its files' names apart."""
    for number, subject in enumerate(analysis.subjects, 1):
        yield from blocks(subject, f"-{number}" if len(analysis.subjects) > 1 else "")


def reasons(subjects: Sequence[SubjectResult], part: str) -> Iterator[Missing]:
    """Why a side analysis is missing, once for all the subjects with the same reason."""
    for reason in dict.fromkeys(each.skipped[part] for each in subjects if part in each.skipped):
        names = [each.name for each in subjects if each.skipped.get(part) == reason]
        yield Missing(reason if len(names) == len(subjects) else f"{listing(names)}: {reason}")


def mean_by_sensor(subjects: Sequence[SubjectResult], values: Sequence[Floats]) -> Floats:
    """The mean of (sensors, ...) on the first subject's sensors, over those who have each."""
    total, count = np.zeros_like(values[0]), np.zeros(len(values[0]))
    places = {channel_key(name): row for row, name in enumerate(subjects[0].channels)}
    for subject, own in zip(subjects, values, strict=True):
        for name, value in zip(subject.channels, own, strict=True):
            if (row := places.get(channel_key(name))) is not None:
                total[row] += value
                count[row] += 1
    return np.asarray((total.T / count).T)


def mean_lengths(subjects: Sequence[SubjectResult], maps: Sequence[StudyMaps]) -> Floats:
    """(sensors, lags). Each subject counts alike, whatever the size of their weights."""
    return mean_by_sensor(subjects, [each.lengths / each.lengths.max() for each in maps])


def mean_sources(sources: Sequence[StudySources]) -> SourceMap:
    values = [each.map.values / np.abs(each.map.values).max() for each in sources]
    return SourceMap(sources[0].map.voxels, np.mean(values, axis=0))


def scalp_chart(name: str, caption: str, info: mne.Info, rows: Sequence[MapRow]) -> Block:
    try:
        return Chart(name, caption, scalp_figure(info, rows))
    except InputError as error:
        return Missing(reason_for(error))


def lag_chart(maps: Mapping[str, Sequence[StudyMaps]]) -> Chart:
    with panels(1, len(maps), width=min(9, 5 * len(maps))) as (figure, axes):
        for panel, (title, own) in zip(axes, maps.items(), strict=True):
            lags = np.arange(len(own[0].lag_shares)) * 1000 / STEP_RATE
            shares, chance = np.mean([(each.lag_shares, each.lag_shares_chance) for each in own], 0)
            panel.plot(lags, shares, "o-", label="True path")
            panel.plot(lags, chance, "--", color=CHANCE, label="Shifted paths")
            panel.set(
                title=title,
                xlabel="Lag (ms)",
                ylabel="Share of the weights, %T (%)",
                ylim=(0, None),
            )
    return Chart("lags", "Each lag's share of the weights (%T).", figure)


def draw_curve(panel: Axes, curve: Curve, axis: int) -> None:
    panel.plot(curve.counts, curve.r_published[:, axis], "o-", color=ORANGE, label="As published")
    panel.plot(
        curve.counts, curve.r[:, axis], "o-", color=BLUE, label="Ranked without the test fold"
    )
    panel.plot(curve.counts, curve.r_chance[:, axis], "--", color=CHANCE, label="Its chance level")
    panel.set(xlabel="Sensors", ylabel="r")


def curve_rows(curve: Curve, axes: Sequence[str]) -> list[dict[str, object]]:
    columns = {"Published": curve.r_published, "r": curve.r, "Chance": curve.r_chance}
    return [
        {"Sensors": count}
        | {
            f"{title} {axis}": values[row, index]
            for index, axis in enumerate(axes)
            for title, values in columns.items()
        }
        for row, count in enumerate(curve.counts)
    ]


def draw_trace(panel: Axes, observed: Floats, decoded: Floats, rate: float = STEP_RATE) -> None:
    shown = slice(round(_TRACE_SECONDS * rate))
    times = np.arange(len(observed[shown])) / rate
    panel.plot(times, observed[shown], color=INK, linewidth=1, label="Observed")
    panel.plot(times, decoded[shown], color=BLUE, linewidth=1, label="Decoded")
    panel.set_xlabel("Time (s)")
