"""The report of the rhythm study."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from bci.report.document import Block, Chart, Section, Table
from bci.report.scalp import MapRow
from bci.report.studies import parts
from bci.report.style import CHANCE, panels
from bci.studies.rhythm.csp import Yardstick
from bci.studies.rhythm.decoding import WINDOWS, Decoding
from bci.studies.rhythm.epochs import POWER_STEP, RATE
from bci.studies.rhythm.study import BANDS, HANDS, RhythmResult
from bci.studies.running import Analysis

TITLE = "Hand and speed from sensorimotor rhythms"
PAPER = "Yuan, Perdoni and He (2010), J Neural Eng 7"


def scores(subject: RhythmResult) -> dict[str, Decoding]:
    return {"nested selection": subject.nested, "selection as published": subject.published}


def accuracies(subject: RhythmResult) -> dict[str, Decoding | Yardstick]:
    return {**scores(subject), **({"CSP with LDA": subject.csp} if subject.csp else {})}


def conclusion(analysis: Analysis) -> Iterator[Block]:
    yield (
        "Quote the nested figures: there, the channels are chosen without the trials that test "
        "them. The published selection looks at its test trials, which lifts its chance level "
        "too. The study found r = 0.32 ± 0.21, and the correct hand in 74 ± 15% of trials."
    )
    note = "Chance is the 95th percentile with the trials' labels shuffled and all else repeated."
    yield from parts.score_tables(analysis, scores, note)
    rows = [
        {"Subject": subject.name, "Decoding": label}
        | {f"{hand.capitalize()} trials": count for hand, count in subject.trials.items()}
        | {"Hand correct": each.accuracy, "Chance": each.accuracy_chance}
        for subject in analysis.subjects
        for label, each in accuracies(subject).items()
    ]
    caption = "All on the same folds. The chance level of CSP with LDA is binomial."
    yield Table("hand", caption, rows, {"Hand correct": ".0%", "Chance": ".0%"})
    for part in ("speed", "laplacian", "csp"):
        yield from parts.reasons(analysis.subjects, part)


def sections(analysis: Analysis) -> list[Section]:
    return [
        Section("Decoded against the reference", list(parts.each_subject(analysis, _trace))),
        Section("Change in power", list(_changes(analysis))),
        Section("Encoding", list(_encoding(analysis))),
        Section("Muscles and eyes", list(_checks(analysis))),
    ]


def _trace(subject: RhythmResult, ending: str) -> Iterator[Block]:
    reference, decoded = subject.trace
    with panels() as (figure, (panel,)):
        parts.draw_trace(panel, reference.ravel(), decoded.ravel(), RATE / POWER_STEP)
        panel.set_ylabel(f"{subject.axes[0]} (left is up)")
    caption = f"{subject.name}: the first trials end to end, each decoded by other folds' fit."
    yield Chart(f"trace{ending}", caption, figure, folded=bool(ending))


def _changes(analysis: Analysis) -> Iterator[Block]:
    subjects = analysis.subjects
    yield "(Task − baseline) / baseline, from 0.5 to 1.9 s against −0.7 to −0.2 s."
    yield from parts.reasons(subjects, "power_change")
    rows = [
        {"Subject": subject.name, "Site": each.site, "Band": each.band, "Hand": each.hand}
        | {"Change": each.change}
        | ({"Slope per Hz": each.slope} if len(each.speeds) else {})
        for subject in subjects
        for each in subject.power_change or ()
    ]
    if rows:
        formats = {"Change": ".0%", "Slope per Hz": ".1%"}
        yield Table("power-change", "At C3 and C4.", rows, formats, folded=len(subjects) > 1)
    yield from parts.each_subject(analysis, _against_speed)
    change = parts.mean_by_sensor(subjects, [each.change_maps.swapaxes(0, 1) for each in subjects])
    titles = [f"{hand} hand, {band}" for hand, band in product(HANDS, BANDS)]
    row = MapRow("", 100 * change.reshape(len(change), -1).T, titles, "%")
    yield parts.scalp_chart("power-change", "Over the scalp.", subjects[0].info, [row])


def _against_speed(subject: RhythmResult, ending: str) -> Iterator[Block]:
    changes = [each for each in subject.power_change or () if len(each.speeds)]
    if not changes:
        return
    titles = list(dict.fromkeys(f"{each.site}, {each.band}" for each in changes))
    with panels(1, len(titles)) as (figure, axes):
        for each in changes:
            panel = axes[titles.index(title := f"{each.site}, {each.band}")]
            panel.plot(each.speeds, 100 * each.by_speed, "o-", label=f"{each.hand} hand")
            panel.axhline(0, color=CHANCE, linewidth=0.8)
            panel.set(title=title, xlabel="Speed (Hz)", ylabel="Change (%)")
    yield Chart(f"speed{ending}", f"{subject.name}: against speed.", figure, folded=bool(ending))


def _encoding(analysis: Analysis) -> Iterator[Block]:
    subjects = analysis.subjects
    explained = parts.mean_by_sensor(subjects, [each.encoding_maps for each in subjects])
    titles = [f"{start:g}–{stop:g} s" for start, stop in WINDOWS]
    rows = [
        MapRow(band, explained[:, index].T, titles, "R²", explained.max())
        for index, band in enumerate(BANDS)
    ]
    chance = np.mean([each.encoding_chance for each in subjects])
    caption = (
        "R² of power = b0 + b1·speed + b2·hand over the trials. By chance, a subject's channel "
        f"passes {chance:.2f} with p = {analysis.settings.p_threshold:g}."
    )
    yield parts.scalp_chart("encoding", caption, subjects[0].info, rows)


def _checks(analysis: Analysis) -> Iterator[Block]:
    yield from parts.reasons(analysis.subjects, "emg")
    rows = [
        {"Subject": subject.name, "EMG": name}
        | {"Baseline (µV)": each.baseline, "Task (µV)": each.task, "p": each.p}
        for subject in analysis.subjects
        for name, each in (subject.emg or {}).items()
    ]
    if rows:
        caption = "Rectified EMG above 20 Hz. A small p means that the muscle worked in the task."
        yield Table("emg", caption, rows, {"p": ".2g"})
    yield from parts.reasons(analysis.subjects, "eyes")
    for subject in analysis.subjects:
        if subject.dropped_for_eyes is not None:
            yield f"{subject.name}: {subject.dropped_for_eyes} trials dropped for eye movements."
