"""The pages before and after a run: waiting, and what came of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from bci.calibration.audit.verdict import beside_hit_rate
from bci.calibration.chance import ALPHA
from bci.clock import minutes_seconds
from bci.recording.folder import REPORT
from bci.ui.decoder_words import CONTROL_MEANINGS, axis_scores, decoder_advice, foreign_decoder
from bci.ui.field_names import in_screen_words
from bci.ui.task_names import task_on_axes, working_tasks
from bci.ui.widgets import STRETCH, Card, Label, Part, button, column, holding, origin_badge, row
from bci.ui.wording import figure

_PAGE_PIXELS = 900
_CHOICES = {"keep": "kept", "top_up": "topped up", "afresh": "replaced by a fresh calibration"}

Summary = Mapping[str, Any]
"""Any version's, so that keys added since 0.1.0 may be missing."""


def waiting_page(title: str, detail: str) -> QWidget:
    bar = QProgressBar()
    bar.setRange(0, 0)
    bar.setTextVisible(False)
    return _centred(column(Label(title, "title"), Label(detail, "muted", wrap=True), bar), 460)


def result_page(
    summary: Summary | None, problems: Sequence[str], onward: Sequence[QPushButton]
) -> QWidget:
    """`summary` is None where nothing was recorded, or it could not be read."""
    alerts = [Label(in_screen_words(text), "alert", wrap=True) for text in problems]
    if summary is None:
        return _centred(
            column(Label("The run failed", "title"), *alerts, row(STRETCH, *onward)), 720
        )
    folder = Path(summary["folder"]).absolute()
    title = "Visit complete" if summary["complete"] else "Visit ended early"
    heading = row(Label(title, "title"), *origin_badge(summary["origin"]), STRETCH)
    heading.setSpacing(14)
    parts: list[Part] = [heading, Label(_facts(summary), "muted", wrap=True), *alerts]
    if summary["n_scored"]:
        parts += [_conclusion(summary), row(*_run_tiles(summary)), *_doubts(summary)]
        parts += _further_tasks(summary)
    if summary["calibration"]:
        parts += [_decoder_line(summary), row(*_decoder_tiles(summary))]
    place = Label(f"Saved in {folder}", "muted", wrap=True)
    place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    report = report_button(folder, "primary")
    buttons = row(report, button("Open folder", lambda: open_outside(folder)), STRETCH, *onward)
    return _centred(column(*parts, place, buttons, spacing=12), _PAGE_PIXELS)


def report_button(folder: Path, role: str = "") -> QPushButton:
    made = button("Open report", lambda: open_outside(folder / REPORT), role)
    made.setEnabled((folder / REPORT).exists())
    return made


def open_outside(path: Path) -> None:
    """In the browser or the file manager."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))


def _facts(summary: Summary) -> str:
    lost = f"{summary['samples_lost']} samples lost"
    if summary["samples_lost_is_estimate"]:
        lost += " (an estimate)"
    return (
        f"{summary['subject']}  ·  {minutes_seconds(summary['seconds'])} recorded  ·  "
        f"trials: {summary['n_scored']} scored, {summary['n_void']} void  ·  {lost}"
    )


def _task(summary: Summary, name: str) -> str:
    return task_on_axes(name, summary.get("task_axes", {}).get(name, "xy"))


def _score_key(summary: Summary) -> str:
    return "score" if "score" in summary else "hit_rate"


def _conclusion(summary: Summary) -> Label:
    p, name = summary[f"{_score_key(summary)}_p"], summary.get("score_name") or "Hit rate"
    lead = f"{_task(summary, summary.get('task') or 'targets')}: the {name.lower()}"
    if p is None or p > ALPHA:
        return Label(f"{lead} cannot be told from chance.", "warning")
    if "suspect" in beside_hit_rate(summary):
        return Label(f"{lead} is above chance, but eyes or muscles may explain it.", "warning")
    return Label(f"{lead} is above chance.", "good")


def _against_chance(scores: Summary, key: str, form: str) -> str:
    return (
        f"chance {figure(scores[f'{key}_chance'], form)}, p = {figure(scores[f'{key}_p'], '.3f')}"
    )


def _run_tiles(summary: Summary) -> list[Card]:
    def tile(title: str, key: str, form: str) -> Card:
        return _tile(title, figure(summary[key], form), _against_chance(summary, key, form))

    time = summary["movement_time"]
    eyes = (summary.get("targets_eyes") or {"verdict": "not audited"})["verdict"]
    tiles = [
        tile(summary.get("score_name") or "Hit rate", _score_key(summary), ".0%"),
        _tile(
            "Eyes in the runs",
            eyes.capitalize(),
            beside_hit_rate(summary).removeprefix(f"eyes: {eyes}").strip(", "),
        ),
        tile("Hits a minute", "hits_per_minute", ".1f"),
        _tile("Movement time", f"{time:.1f} s" if time else "–", "mean of the hits"),
    ]
    task = working_tasks().get(summary.get("task") or "targets")
    return tiles if task is None or task.ends_on_hit else tiles[:2]


def _doubts(summary: Summary) -> list[Label]:
    """Why eyes or muscles are not ruled out in the runs, and what to do about it."""
    audits = (summary.get(f"targets_{what}") or {} for what in ("eyes", "muscles"))
    doubted = [each for each in audits if each.get("verdict") in ("suspect", "unknown")]
    words = dict.fromkeys(each.get(key) for each in doubted for key in ("reason", "advice"))
    text = in_screen_words(" ".join(filter(None, words)))
    return [Label(text, "muted", wrap=True)] if text else []


def _further_tasks(summary: Summary) -> list[Label]:
    return [
        Label(
            f"{_task(summary, name)}: {each['score_name'].lower()} {figure(each['score'], '.0%')}, "
            f"{_against_chance(each, 'score', '.0%')}."
        )
        for name, each in list(summary.get("tasks", {}).items())[1:]
    ]


def _decoder_line(summary: Summary) -> Label:
    result = summary["calibration"]
    if foreign := foreign_decoder(result, summary["subject"]):
        return Label(foreign, "warning", wrap=True)
    words = [decoder_advice(result.get("recommendation")) or in_screen_words(result["advice"])]
    if choice := _CHOICES.get((summary.get("recheck") or {}).get("choice", "")):
        words.append(f"The last decoder was checked, and {choice}.")
    return Label(" ".join(words), "strong", wrap=True)


def _decoder_tiles(summary: Summary) -> list[Card]:
    """A decoder that was kept has today's check to show, and else only its own day's result."""
    result, check = summary["calibration"], summary.get("recheck")
    what, eyes = "Calibration", f"eyes: {result['eyes']['verdict']}"
    if not summary.get("calibration_is_own", True):
        is_kept = check and check["choice"] == "keep"
        what = "Today’s check" if is_kept else "An earlier calibration"
        result = {**check, "preset": result["preset"]} if check and is_kept else result
    tiles = []
    for each in axis_scores(result):
        figures = f"{each.words}, {each.chance_words}, p = {figure(each.p, '.3f')}"
        meaning, value = CONTROL_MEANINGS.get(each.control, eyes), each.control.capitalize()
        title = f"{what} of {result['preset']}, {each.axis}"
        tiles.append(_tile(title, value or each.words, f"{meaning}\n{figures}"))
    return tiles


def _tile(title: str, value: str, detail: str) -> Card:
    card = Card(title)
    card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    card.add(Label(value, "figure"), Label(detail, "muted", wrap=True))
    card.body.setAlignment(Qt.AlignmentFlag.AlignTop)
    return card


def _centred(content: QLayout, width: int) -> QWidget:
    middle = holding(content)
    middle.setFixedWidth(width)
    return holding(column(STRETCH, row(STRETCH, middle, STRETCH), STRETCH))
