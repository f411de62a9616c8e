"""The report of the drawing study."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import mne
import numpy as np

from bci.errors import listing
from bci.report.brain import brain_figure
from bci.report.document import Block, Chart, Missing, Section, Table
from bci.report.scalp import MapRow
from bci.report.studies import parts
from bci.report.style import CHANCE, INK, panels
from bci.studies.drawing.centre_out import ErrorTest
from bci.studies.drawing.study import DrawingResult
from bci.studies.results import Scored
from bci.studies.running import Analysis

TITLE = "Drawing under a rotation"
PAPER = "Bradberry, Rong and Contreras-Vidal (2009), NeuroImage 47"


def scores(subject: DrawingResult) -> dict[str, Scored]:
    phases = subject.phases.items()
    cleaned = {f"{name} after ICA": phase.cleaned for name, phase in phases if phase.cleaned}
    return {name: phase.score for name, phase in phases} | cleaned


def conclusion(analysis: Analysis) -> Iterator[Block]:
    yield (
        "Those figures are the pen's velocity, averaged over the phases, each fitted alone with "
        "all of the sensors. From pre to post, the study found r = 0.48, 0.40, 0.38 and 0.28 for "
        "x, and 0.32, 0.49, 0.56 and 0.23 for y."
    )
    yield from parts.score_tables(analysis, scores, parts.SHIFTS)


def sections(analysis: Analysis) -> list[Section]:
    return [
        Section("Initial directional error", list(_errors(analysis))),
        Section("Sensitivity", list(parts.each_subject(analysis, _sensitivity))),
        Section("Lags and scalp maps", list(_maps(analysis))),
        Section("Contrasts with pre", list(_contrasts(analysis))),
        Section("Sources", list(_sources(analysis))),
        Section("The check after ICA", list(_cleaning(analysis))),
    ]


def _by_phase(analysis: Analysis) -> dict[str, list[DrawingResult]]:
    names = dict.fromkeys(name for subject in analysis.subjects for name in subject.phases)
    return {name: [each for each in analysis.subjects if name in each.phases] for name in names}


def _test_rows(who: str, tests: Mapping[str, ErrorTest]) -> list[dict[str, object]]:
    return [{"Over": who, "Test": name} | asdict(test) for name, test in tests.items()]


def _errors(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "error")
    subjects = [each for each in analysis.subjects if each.trials]
    if not subjects:
        return
    yield "The angle from home→target to home→pen, 80 ms after the pen leaves home, anticlockwise."
    if not all(trial.target_marked for each in subjects for trial in each.trials):
        yield "Where no event gives the target's direction, the stroke's farthest point is taken."
    yield from parts.each_subject(analysis, _trial_errors)
    rows = [
        {"Subject": each.name, "Phase": name, "Trials": phase.trials}
        | {"Mean (°)": phase.error, "Standard error (°)": phase.error_se}
        for each in subjects
        for name, phase in each.phases.items()
    ]
    yield Table("directional-error", "By phase.", rows, {"Mean (°)": ".1f"})
    rows = _test_rows("subjects, paired", analysis.group.error_tests or {})
    for each in subjects:
        rows += _test_rows(f"the trials of {each.name}", each.error_tests)
    if rows:
        caption = "Two-sided t-tests, not corrected for their number."
        yield Table("directional-error-tests", caption, rows, {"df": ".1f", "p": ".2g"})


def _trial_errors(subject: DrawingResult, ending: str) -> Iterator[Block]:
    if not subject.trials:
        return
    onsets, errors = np.array([(each.onset, each.error) for each in subject.trials]).T
    numbers = np.arange(1, len(onsets) + 1)
    with panels() as (figure, (panel,)):
        panel.axhline(0, color=CHANCE, linewidth=0.8)
        panel.plot(numbers, errors, ".", color=CHANCE)
        for name, phase in subject.phases.items():
            inside = (onsets >= phase.start) & (onsets < phase.stop)
            panel.plot(numbers[inside], errors[inside], "o", label=name)
        panel.set(xlabel="Trial", ylabel="Error (°)")
    yield Chart(f"trials{ending}", f"{subject.name}: trial by trial.", figure, folded=bool(ending))
    rows = [{"Onset (s)": each.onset, "Error (°)": each.error} for each in subject.trials]
    yield Table(f"trials{ending}", f"{subject.name}: the trials.", rows, folded=True)


def _sensitivity(subject: DrawingResult, ending: str) -> Iterator[Block]:
    count, rows = len(subject.phases), []
    with panels(len(subject.axes), count, height=2.3) as (figure, axes):
        for column, (name, phase) in enumerate(subject.phases.items()):
            row: dict[str, object] = {"Phase": name, "Strongest": listing(phase.ranking[:3])}
            for index, (axis, fit) in enumerate(zip(subject.axes, phase.curve_fits, strict=True)):
                panel = axes[index * count + column]
                parts.draw_curve(panel, phase.curve, index)
                panel.set_title(f"{name}, {axis}")
                if fit:
                    line = np.linspace(1, phase.curve.counts[-1], 100)
                    panel.plot(line, fit(line), color=INK, lw=0.8, label="Double exponential")
                row[f"R² of the fit, {axis}"] = fit.r_squared if fit and not fit.caveat else None
            rows.append(row)
    caption = f"{subject.name}: r with the best 1, 4, 7, … sensors."
    yield Chart(f"sensitivity{ending}", caption, figure, folded=bool(ending))
    caption = f"{subject.name}: the fits of the published curves. R² needs five points or more."
    yield Table(f"sensitivity-fits{ending}", caption, rows)
    rows = [
        {"Phase": name, **row}
        for name, phase in subject.phases.items()
        for row in parts.curve_rows(phase.curve, subject.axes)
    ]
    yield Table(f"sensitivity{ending}", "The curves' values.", rows, folded=True)


def _maps(analysis: Analysis) -> Iterator[Block]:
    groups = _by_phase(analysis)
    maps = {name: [each.phases[name].maps for each in own] for name, own in groups.items()}
    yield f"Averaged over folds and subjects. {parts.WEIGHTS}"
    yield parts.lag_chart(maps)
    first = analysis.subjects[0]
    values = [parts.mean_lengths(groups[name], maps[name]).mean(axis=1) for name in first.phases]
    row = MapRow("", np.array(values), list(first.phases))
    yield parts.scalp_chart(
        "scalp",
        "The length of each sensor's weight vector, over the lags.",
        next(iter(first.phases.values())).maps.info,
        [row],
    )


def _contrasts(analysis: Analysis) -> Iterator[Block]:
    group = analysis.group
    if not group.contrasts:
        yield Missing(group.skipped["group"])
        return
    info = analysis.subjects[0].phases["pre"].maps.info
    picks = [info["ch_names"].index(name) for name in group.contrast_channels]
    z = np.array(list(group.contrasts.values()))
    limit = float(np.nan_to_num(np.abs(z)).max())
    rows = [
        MapRow("", z.clip(0), [f"{name} > pre" for name in group.contrasts], "z", limit),
        MapRow("", (-z).clip(0), [f"pre > {name}" for name in group.contrasts], "z", limit),
    ]
    caption = (
        "One-sided paired t across subjects, as z. By chance, one sensor in twenty passes 1.64."
    )
    yield parts.scalp_chart("contrasts", caption, mne.pick_info(info, picks), rows)


def _sources(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "sources")
    maps = {
        name: parts.mean_sources(found)
        for name, own in _by_phase(analysis).items()
        if (found := [sources for each in own if (sources := each.phases[name].sources)])
    }
    if maps:
        settings = analysis.settings
        caption = (
            f"sLORETA in a template sphere, from the {settings.source_sensors} strongest sensors "
            f"at the peak lag: the top {settings.source_share:.0%}."
        )
        yield Chart("sources", caption, brain_figure(maps, settings.source_share))


def _cleaning(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "ica")
    rows = [
        {"Subject": each.name, "Components": each.cleaning.components}
        | {
            kind.capitalize(): len(removed[kind]) if kind in removed else None
            for kind in ("eye", "muscle", "heart")
        }
        for each in analysis.subjects
        if each.cleaning and (removed := each.cleaning.removed)
    ]
    if rows:
        settings = analysis.settings
        yield (
            f'The rows "after ICA" in the first table are at {settings.ica_rate_hz:g} Hz, with no '
            f"lags, and averaged over {settings.ica_splits} random half-splits of the trials."
        )
        caption = "Components taken out. A dash: there is no EOG or ECG channel to find them by."
        yield Table("ica", caption, rows)
