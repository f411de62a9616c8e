"""The pages before and after a run: waiting, and what came of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QLayout, QProgressBar, QPushButton, QWidget

from bci.calibration.chance import ALPHA
from bci.clock import minutes_seconds
from bci.recording.folder import REPORT
from bci.ui.widgets import STRETCH, Card, Label, Part, button, column, holding, origin_badge, row
from bci.ui.wording import figure


def waiting_page(title: str, detail: str) -> QWidget:
    bar = QProgressBar()
    bar.setRange(0, 0)
    bar.setTextVisible(False)
    return _centred(column(Label(title, "title"), Label(detail, "muted", wrap=True), bar), 460)


def result_page(
    summary: Mapping[str, Any] | None, problems: Sequence[str], onward: Sequence[QPushButton]
) -> QWidget:
    """`summary` is None where nothing was recorded, or it could not be read."""
    alerts = [Label(text, "alert", wrap=True) for text in problems]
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
        parts += [_conclusion(summary), row(*_target_tiles(summary))]
    if summary["calibration"]:
        parts.append(row(*_calibration_tiles(summary["calibration"])))
    place = Label(f"Saved in {folder}", "muted", wrap=True)
    place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    report = report_button(folder, "primary")
    buttons = row(report, button("Open folder", lambda: _open(folder)), STRETCH, *onward)
    return _centred(column(*parts, place, buttons, spacing=12), 840)


def report_button(folder: Path, role: str = "") -> QPushButton:
    made = button("Open report", lambda: _open(folder / REPORT), role)
    made.setEnabled((folder / REPORT).exists())
    return made


def _facts(summary: Mapping[str, Any]) -> str:
    lost = f"{summary['samples_lost']} samples lost"
    if summary["samples_lost_is_estimate"]:
        lost += " (an estimate)"
    return (
        f"{summary['subject']}  ·  {minutes_seconds(summary['seconds'])} recorded  ·  "
        f"trials: {summary['n_scored']} scored, {summary['n_void']} void  ·  {lost}"
    )


def _conclusion(summary: Mapping[str, Any]) -> Label:
    if summary["hit_rate_p"] is not None and summary["hit_rate_p"] <= ALPHA:
        return Label("The hit rate is above chance.", "good")
    return Label("The hit rate cannot be told from chance.", "warning")


def _target_tiles(summary: Mapping[str, Any]) -> list[Card]:
    def against_chance(title: str, key: str, form: str) -> Card:
        chance, p = figure(summary[f"{key}_chance"], form), figure(summary[f"{key}_p"], ".3f")
        return _tile(title, figure(summary[key], form), f"chance {chance}, p = {p}")

    time = summary["movement_time"]
    return [
        against_chance("Hit rate", "hit_rate", ".0%"),
        against_chance("Hits a minute", "hits_per_minute", ".1f"),
        _tile("Movement time", f"{time:.1f} s" if time else "–", "mean of the hits"),
    ]


def _calibration_tiles(result: Mapping[str, Any]) -> list[Card]:
    axes = zip("xy", result["r"], result["r_chance"], result["p"], strict=False)
    verdict = result["eyes"]["verdict"]
    meaning = {"clean": "they do not explain r", "suspect": "they may explain r"}
    return [
        *(
            _tile(
                f"Calibration, {axis}",
                f"r {figure(r)}",
                f"chance {figure(chance)}, p = {figure(p)}",
            )
            for axis, r, chance, p in axes
        ),
        _tile("Eyes", verdict.capitalize(), meaning.get(verdict, "they cannot be ruled out")),
    ]


def _tile(title: str, value: str, detail: str) -> Card:
    card = Card(title)
    card.add(Label(value, "figure"), Label(detail, "muted"))
    return card


def _centred(content: QLayout, width: int) -> QWidget:
    middle = holding(content)
    middle.setFixedWidth(width)
    return holding(column(STRETCH, row(STRETCH, middle, STRETCH), STRETCH))


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))
