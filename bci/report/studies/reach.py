"""The report of the reach study."""

from collections.abc import Iterator

from bci.clock import STEP_RATE
from bci.errors import listing
from bci.report.brain import brain_figure
from bci.report.document import Block, Chart, Missing, Section, Table
from bci.report.scalp import MapRow
from bci.report.studies import parts
from bci.report.style import panels
from bci.studies.reach.study import ReachResult
from bci.studies.results import Scored
from bci.studies.running import Analysis

TITLE = "Hand velocity from EEG"
PAPER = "Bradberry, Gentili and Contreras-Vidal (2010), J Neurosci 30"
_MEASURES = {
    "movement_time_cv": "CV of movement time",
    "path_length_cv": "CV of path length",
    "kurtosis": "Kurtosis of speed",
}


def scores(subject: ReachResult) -> dict[str, Scored]:
    return {
        "nested selection": Scored(subject.r, subject.r_chance, subject.p),
        "selection as published": subject.published,
        "all sensors": subject.all_sensors,
    }


def conclusion(analysis: Analysis) -> Iterator[Block]:
    yield (
        "Quote the nested figure: there, the sensors and their number are chosen without the fold "
        "that tests them. The published selection looks at its test data, so its chance level "
        "repeats the whole search for each shift. The study found r = 0.19, 0.38 and 0.32, with "
        "34 of 55 sensors."
    )
    yield from parts.score_tables(analysis, scores, parts.SHIFTS)


def sections(analysis: Analysis) -> list[Section]:
    return [
        Section("Decoded against observed", list(parts.each_subject(analysis, _trace))),
        Section("Sensors", list(parts.each_subject(analysis, _sensors))),
        Section("Lags and scalp maps", list(_maps(analysis))),
        Section("Sources", list(_sources(analysis))),
        Section("Movement variability", list(_variability(analysis))),
        Section("Eyes", list(_eyes(analysis))),
    ]


def _trace(subject: ReachResult, ending: str) -> Iterator[Block]:
    observed, decoded = subject.trace
    with panels(1, len(subject.axes)) as (figure, axes):
        for index, panel in enumerate(axes):
            parts.draw_trace(panel, observed[:, index], decoded[:, index])
            panel.set(title=subject.axes[index], ylabel="Velocity (cm/s)")
    caption = f"{subject.name}: the start of the first fold, decoded by a fit on the others."
    yield Chart(f"trace{ending}", caption, figure, folded=bool(ending))


def _sensors(subject: ReachResult, ending: str) -> Iterator[Block]:
    counts = [len(each) for each in subject.sensors_by_fold]
    yield (
        f"{subject.name}: the published curve peaks at {len(subject.best_sensors)} of "
        f"{len(subject.channels)} sensors, led by {listing(subject.best_sensors[:5])}. "
        f"The nested selection kept from {min(counts)} to {max(counts)}, by fold."
    )
    with panels(1, len(subject.axes)) as (figure, axes):
        for index, panel in enumerate(axes):
            parts.draw_curve(panel, subject.curve, index)
            panel.set_title(subject.axes[index])
    yield Chart(f"elimination{ending}", "r as the weakest sensors are dropped.", figure)
    rows = parts.curve_rows(subject.curve, subject.axes)
    yield Table(f"elimination{ending}", "The curve's values.", rows, folded=True)
    ranks = [
        {
            "Rank": rank,
            "Sensor": name,
            "Among the best": name in subject.best_sensors,
            "Folds that chose it": sum(name in each for each in subject.sensors_by_fold),
        }
        for rank, name in enumerate(subject.ranking, 1)
    ]
    yield Table(f"ranking{ending}", "The sensors, by how long they last.", ranks, folded=True)


def _maps(analysis: Analysis) -> Iterator[Block]:
    maps = [each.maps for each in analysis.subjects]
    yield f"From the best sensors' fit, averaged over folds and subjects. {parts.WEIGHTS}"
    yield parts.lag_chart({"": maps})
    lengths = parts.mean_lengths(analysis.subjects, maps).T
    titles = [f"{1000 * lag // STEP_RATE} ms" for lag in range(len(lengths))]
    rows = [
        MapRow("", lengths[first : first + 6], titles[first : first + 6], limit=lengths.max())
        for first in range(0, len(lengths), 6)
    ]
    yield parts.scalp_chart(
        "scalp", "The length of each sensor's weight vector, by lag.", maps[0].info, rows
    )


def _sources(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "sources")
    if found := [each.sources for each in analysis.subjects if each.sources]:
        share = analysis.settings.source_share
        figure = brain_figure({"At the peak lag": parts.mean_sources(found)}, share)
        yield Chart("sources", f"sLORETA in a template sphere: the top {share:.0%}.", figure)


def _variability(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "variability")
    subjects = [each for each in analysis.subjects if each.variability]
    if not subjects:
        return
    rows = [
        {
            "Subject": each.name,
            "Movements": each.variability.movements,
            "Time (s)": each.variability.movement_time,
            "Length (cm)": each.variability.path_length,
        }
        | {title: getattr(each.variability, key) for key, title in _MEASURES.items()}
        | {"Mean r": each.r.mean(), "Mean chance": each.r_chance.mean()}
        for each in subjects
    ]
    yield Table("variability", "CV is the standard deviation over the mean.", rows)
    if not (associations := analysis.group.variability):
        yield Missing(analysis.group.skipped["variability"])
        return
    with panels(1, len(_MEASURES)) as (figure, axes):
        for panel, title in zip(axes, _MEASURES.values(), strict=True):
            panel.plot([row[title] for row in rows], [row["Mean r"] for row in rows], "o")
            panel.set(xlabel=title, ylabel="Mean r")
    yield Chart("variability", "Accuracy against variability, one dot a subject.", figure)
    rows = [
        {"Measure": _MEASURES[key], "r": each.r, "From": each.low, "To": each.high}
        for key, each in associations.items()
    ]
    caption = "r across subjects, with its 95% BCa interval. One that spans 0 is within chance."
    yield Table("variability-against-accuracy", caption, rows)


def _eyes(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "eyes")
    rows = [
        {
            "Subject": subject.name,
            "EOG": name,
            "Axis": axis,
            "Largest |r|": eye.largest.r[index],
            "Chance": eye.largest.r_chance[index],
            "At lag (ms)": int(abs(eye.correlation[:, index]).argmax()) * 1000 // STEP_RATE,
        }
        for subject in analysis.subjects
        for name, eye in (subject.eyes or {}).items()
        for index, axis in enumerate(subject.axes)
    ]
    if rows:
        caption = (
            "Cross-correlation of EOG velocity with hand velocity. Well above chance, the eyes "
            "moved with the hand, and the decoder may be reading them."
        )
        yield Table("eyes", caption, rows)
