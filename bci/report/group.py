"""The report on several recordings: means and standard errors across subjects."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import cast

import numpy as np

from bci.analysis.maps import Maps, average_maps
from bci.analysis.paths import mean_direction
from bci.calibration.audit.verdict import beside_hit_rate
from bci.errors import InputError, listing
from bci.origins import caveats
from bci.recording.history import read_visit, subjects_of
from bci.report import published
from bci.report.control import RunResult, TargetScore, estimate
from bci.report.document import Block, Document, Table, attempt
from bci.report.findings import BEST_RUN, CALIBRATION, Findings
from bci.report.sections import maps, targets
from bci.report.sections.conclusion import phases_with_muscle
from bci.report.sections.learning import learning
from bci.report.sections.measures import CHANCE_NOTE, Measure, hit_measures, r_measures

Group = Sequence[Findings]
_NO_SLOW_POTENTIALS = "These maps are of slow potentials, and the decoder was one of the rhythms."
_SHOULD_AGREE = ("decoder", "workspace", "targets")


def group_document(group: Group) -> Document:
    """Each recording counts as one subject in the means."""
    subjects = subjects_of(read_visit(Path(each.summary["folder"])) for each in group)
    returning = [subject for subject in subjects if len(subject.visits) > 1]
    curves = [attempt("Learning", lambda: learning(returning))] if returning else []
    of_one = f"{len(group)} visits of {subjects[0].code}"
    averages = {phase: _average(group, phase) for phase in (CALIBRATION, BEST_RUN)}
    counts = [
        f"{phase.lower()}: {sum(isinstance(each.maps.get(phase), Maps) for each in group)}"
        for phase in averages
    ]
    averaged = f"Means over subjects ({', '.join(counts)}), each first scaled to a peak of 1."
    sections = [
        *curves,
        attempt("Subjects", lambda: _subjects(group)),
        attempt("Targets", lambda: _targets(group)),
        attempt("Eyes and muscles", lambda: _artefacts(group)),
        attempt("Scalp maps", lambda: [averaged, *maps.scalp(averages, pattern_unit="")]),
        attempt("Sources", lambda: [averaged, *maps.sources(averages)]),
        attempt("Initial direction", lambda: _directions(group)),
    ]
    return Document(
        f"Cursor control: {of_one if len(subjects) == 1 else f'a group of {len(group)}'}",
        list(_conclusion(group)),
        sections,
        f"Each recording's own report gives its methods. Published: {published.CITATION}.",
        list(_notices(group)),
    )


def _notices(group: Group) -> Iterator[str]:
    for origin, count in Counter(each.summary["origin"] for each in group).items():
        for caveat in caveats(origin):
            yield f"{caveat} ({count} of {len(group)} recordings)"
    codes = Counter(each.settings.subject for each in group)
    if repeated := [code for code, count in codes.items() if count > 1]:
        yield (
            f"Several recordings have the subject code {listing(repeated)}. In the means each "
            "counts as a subject: if they are one person's, the standard errors are too small."
        )
    dumps = [each.settings.model_dump() for each in group]
    if differing := [
        f"{section}.{key}"
        for section in _SHOULD_AGREE
        for key, value in dumps[0][section].items()
        if any(each[section][key] != value for each in dumps)
    ]:
        yield f"The means mix recordings that differ in {listing(differing)}."
    if partial := [_label(each, group) for each in group if not each.summary["complete"]]:
        yield f"Not complete: {listing(partial)}."


def _conclusion(group: Group) -> Iterator[Block]:
    decoded = [all(m.is_above_chance for m in r) for each in group if (r := r_measures(each))]
    hitting = [hits[0].is_above_chance for each in group if (hits := hit_measures(each))]
    claims = {
        "Decoding was above chance on every axis": decoded,
        "The hit rate was above chance": hitting,
    }
    sentences = [
        f"{claim} in {sum(held)} of {len(held)} subjects." for claim, held in claims.items() if held
    ]
    verdicts = Counter(_verdict(each) for each in group)
    if sentences and (doubtful := len(group) - verdicts["clean"]):
        sentences.append(f"In {doubtful} of {len(group)}, the eyes cannot be ruled out.")
    yield " ".join(sentences) or "There is no result: nothing was fitted, and no trial scored."
    counted = listing(f"{count} {verdict}" for verdict, count in verdicts.items())
    yield f"Eyes in the calibration: {counted}."
    in_runs = Counter(beside_hit_rate(each.summary) for each in group if each.summary["n_scored"])
    if in_runs:
        yield f"In the runs: {'; '.join(f'{n} with {words}' for words, n in in_runs.items())}."
    with_emg = [each for each in group if _largest_emg(each)]
    active = sum(bool(phases_with_muscle(each)) for each in with_emg)
    yield (
        f"Muscles: the EMG follows the cursor in {active} of the {len(with_emg)} with an EMG."
        if with_emg
        else "Muscles: not checked, for lack of EMG."
    )
    by_name = defaultdict(list)
    for measures in (r_measures, hit_measures):
        for measure in (measure for each in group for measure in measures(each)):
            by_name[measure.name].append(measure)
    if by_name:
        rows = [_mean_row(each) for each in by_name.values()]
        forms = [dict.fromkeys(rows[0], each[0].form) for each in by_name.values()]
        caption = f"Mean and standard error (SE) across subjects. {CHANCE_NOTE}"
        yield Table("results", caption, rows, row_formats=forms)


def _mean_row(measures: Sequence[Measure]) -> dict[str, object]:
    result = estimate(each.value for each in measures)
    is_tested = any(each.p is not None for each in measures)
    return {
        "Measure": measures[0].name,
        "Mean": result.mean,
        "SE": result.error,
        "Chance": estimate(each.chance for each in measures).mean,
        "Subjects": result.count,
        "Above chance": sum(each.is_above_chance for each in measures) if is_tested else None,
        "Published": measures[0].published,
    }


def _subjects(group: Group) -> Iterator[Block]:
    rows = []
    for each in group:
        row: dict[str, object] = {
            "Subject": each.settings.subject,
            "Recording": _label(each, group),
        }
        if result := each.calibration:
            for axis, r, chance in zip(
                result["axes"], result["r"], result["r_chance"], strict=True
            ):
                row |= {f"r, {axis}": r, f"Chance, {axis}": chance}
        for rate in hit_measures(each)[:1]:
            row |= {"Hit rate (%)": rate.value, "Chance (%)": rate.chance, "p": rate.p}
            row["In the runs"] = beside_hit_rate(each.summary)
        rows.append(row | {"Eyes": _verdict(each), "Samples lost": each.summary["samples_lost"]})
    formats = {"Hit rate (%)": ".0f", "Chance (%)": ".0f", "p": ".3f"}
    yield Table("subjects", "Each recording.", rows, formats)
    results = [
        {
            "Recording": _label(each, group),
            "Measure": m.name,
            "Result": m.value,
            "Chance": m.chance,
            "p": m.p,
        }
        for each in group
        for m in [*r_measures(each), *hit_measures(each)]
    ]
    yield Table(
        "subject_results", "Every result of each recording.", results, {"p": ".3f"}, folded=True
    )


def _targets(group: Group) -> Iterator[Block]:
    alike = _with_the_same_targets(group)
    controls = [each.control for each in alike]
    if len(alike) < sum(bool(each.control.runs) for each in group):
        yield f"Only the {len(alike)} recordings with the same targets as the first count here."
    runs, errors = [], []
    for number, own in sorted(_runs_by_number(alike).items()):
        rate = estimate(run.score["hit_rate"] for run in own)
        runs.append([number, rate.mean, estimate(run.score["hit_rate_chance"] for run in own).mean])
        errors.append(rate.error)
    paths = {
        name: [np.mean(hits, axis=0) for each in controls if (hits := each.paths_to(name))]
        for name in controls[0].centres
    }
    largest = max(alike, key=lambda each: each.settings.workspace.size)
    centres, workspace = largest.control.centres, largest.settings.workspace
    words = ("subjects", "standard errors")
    yield targets.overview(paths, centres, workspace, np.array(runs), np.array(errors), words)
    yield targets.per_target([_over_runs(each.runs) for each in controls], "subjects")


def _with_the_same_targets(group: Group) -> Group:
    aimed = [each for each in group if each.control.centres]
    if not aimed:
        raise InputError("No recording has a scored trial with fixed targets.")
    return [each for each in aimed if each.control.task == aimed[0].control.task]


def _over_runs(runs: Sequence[RunResult]) -> Mapping[str, TargetScore]:
    def mean(name: str) -> TargetScore:
        columns = zip(*(astuple(run.targets[name]) for run in runs), strict=True)
        return TargetScore(*(estimate(column).mean for column in columns))

    return {name: mean(name) for name in runs[0].targets}


def _artefacts(group: Group) -> Iterator[Block]:
    rows = []
    for each in group:
        row: dict[str, object] = {"Recording": _label(each, group), "Eyes": _verdict(each)}
        if (result := each.calibration) and (audit := result["eyes"])["eog_alone"]:
            for heading, score in (
                ("Eyes' r", audit["eog_alone"]),
                ("r without eyes", audit["without_eog"]),
            ):
                row[heading] = estimate(score["r"]).mean
                row[f"Chance, {heading[0].lower()}{heading[1:]}"] = estimate(score["r_chance"]).mean
            row["EOG share (%)"] = 100 * estimate(audit["weight_share"] or []).mean
        if emg := _largest_emg(each):
            row["EMG's largest |r|"], row["Chance, EMG"] = emg
        rows.append(row)
    keys = list(dict.fromkeys(key for row in rows for key in row))[2:]
    means = {key: estimate(cast(float | None, row.get(key)) for row in rows) for key in keys}
    if means:
        rows.append({"Recording": "Mean", **{key: each.mean for key, each in means.items()}})
        rows.append({"Recording": "SE", **{key: each.error for key, each in means.items()}})
    caption = (
        "The eyes' figures are means of x and y, in the calibration. Published: the EOG's share "
        f"of the weights was {published.EOG_SHARE}, and the EMG's largest |r| {published.EMG_R}."
    )
    yield Table("eyes_and_muscles", caption, rows, {"EOG share (%)": ".1f"})


def _directions(group: Group) -> Iterator[Block]:
    by_rotation = defaultdict(list)
    for run in (run for each in _with_the_same_targets(group) for run in each.control.runs):
        by_rotation[run.number, run.rotation].append([m.direction_error for m in run.movements])
    rows = [
        targets.direction_row(
            number,
            rotation,
            "Subjects",
            [mean_direction(each)[0] for each in own],
            [estimate(map(abs, each)).mean for each in own],
        )
        for (number, rotation), own in sorted(by_rotation.items())
    ]
    caption = "The initial directional error, across subjects' means. Anticlockwise is positive."
    yield Table("initial_direction", caption, rows, dict.fromkeys(rows[0], ".0f"))


def _runs_by_number(group: Group) -> dict[int, list[RunResult]]:
    runs = defaultdict(list)
    for run in (run for each in group for run in each.control.runs):
        runs[run.number].append(run)
    return runs


def _average(group: Group, phase: str) -> Maps | str:
    made = [found for each in group if isinstance(found := each.maps.get(phase), Maps)]
    try:
        return average_maps(made) if made else str(group[0].maps.get(phase, _NO_SLOW_POTENTIALS))
    except InputError as error:
        return str(error)


def _largest_emg(findings: Findings) -> tuple[float, float] | None:
    """With its chance level, in the phase where it stands out most."""
    made = [each for each in findings.muscles.values() if not isinstance(each, str)]
    pairs = [(float(each.largest.max()), each.chance) for each in made]
    return max(pairs, key=lambda pair: pair[0] - pair[1], default=None)


def _verdict(findings: Findings) -> str:
    if findings.calibration is None:
        return "not audited"
    eyes = findings.calibration["eyes"]
    return "suspect by frontal channels" if eyes["stand_in"] == "suspect" else str(eyes["verdict"])


def _label(findings: Findings, group: Group) -> str:
    """The folder's name, or its whole path where another has that name too."""
    own, *folders = (Path(each.summary["folder"]).resolve() for each in (findings, *group))
    return own.name if [each.name for each in folders].count(own.name) == 1 else str(own)
