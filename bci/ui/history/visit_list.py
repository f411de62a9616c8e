"""One subject's visits, the newest first, and what can be done with each."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtGui import QColor

from bci.errors import listing
from bci.recording.history import TaskResult, Visit
from bci.ui import theme
from bci.ui.task_names import task_on_axes
from bci.ui.widgets import Card, Line, Rows, button, row
from bci.ui.wording import figure

_COLUMNS = {
    "Visit": 42,
    "Date": 136,
    "Decoder": 70,
    "Control": 160,
    "Task": 150,
    "Result": 236,
    "Eyes": 72,
    "Notes": 0,
}
_CONTROL, _RESULT, _EYES, _STATE = 3, 5, 6, 7
_ORIGINS = {"simulated": "Simulated", "synthetic": "Synthetic", "file": "From a file"}

Actions = Mapping[str, Callable[[Visit], None]]
"""By the titles of their buttons. The first also answers a double click."""


class VisitList(Card):
    chosen = pyqtSignal(int)
    """With the visit's number, from 1."""

    def __init__(self, actions: Actions) -> None:
        super().__init__("Visits")
        self._visits: Sequence[Visit] = ()
        self.rows = Rows(_COLUMNS)
        self.buttons = {
            title: button(title, partial(self._act, act)) for title, act in actions.items()
        }
        self.note = Line(role="muted")
        self.add(self.rows, row(*self.buttons.values(), self.note))
        self.rows.currentItemChanged.connect(self._choice_changed)
        self.rows.itemActivated.connect(next(iter(self.buttons.values())).click)

    @property
    def visit(self) -> Visit | None:
        return self._visits[-1 - at] if (at := self.rows.current()) >= 0 else None

    def show_visits(self, visits: Sequence[Visit]) -> None:
        before = self.visit if len(visits) == len(self._visits) else None
        self.rows.clear()
        self._visits = visits
        for number, visit in reversed(list(enumerate(visits, 1))):
            self._add(number, visit)
        folders = [visit.folder for visit in reversed(visits)]
        self.rows.choose(folders.index(before.folder) if before and before.folder in folders else 0)

    def _add(self, number: int, visit: Visit) -> None:
        """A visit with several tasks has a line for each."""
        results, verdicts = visit.results, {verdict for _, verdict in visit.control}
        item = self.rows.add(
            str(number),
            f"{visit.date:%Y-%m-%d  %H:%M}",
            visit.preset or "–",
            _control_text(visit.control) or "–",
            "\n".join(task_on_axes(each.task, each.axes) for each in results) or "–",
            "\n".join(map(_against_chance, results)) or "–",
            visit.eyes if visit.preset else "–",
            _state(visit),
        )
        item.setToolTip(_STATE, _state(visit))
        needs_a_look = visit.problem or visit.also_suspect or not visit.complete
        hues = {
            _CONTROL: theme.ORANGE if "artefact" in verdicts else theme.TEXT,
            _EYES: theme.ORANGE if visit.eyes == "suspect" else theme.TEXT,
            _RESULT: theme.TEXT if any(each.above_chance for each in results) else theme.MUTED,
            _STATE: theme.ORANGE if needs_a_look else theme.MUTED,
        }
        for place, hue in hues.items():
            item.setForeground(place, QColor(hue))

    def _choice_changed(self) -> None:
        if (visit := self.visit) is None:
            return
        self.buttons["Resume"].setEnabled(not visit.complete and not visit.is_rehearsal)
        self.note.say(visit.problem or visit.folder.name, "warning" if visit.problem else "muted")
        self.chosen.emit(len(self._visits) - self.rows.current())

    def _act(self, act: Callable[[Visit], None]) -> None:
        if self.visit is not None:
            act(self.visit)


def _control_text(control: Sequence[tuple[str, str]]) -> str:
    """From each axis with its verdict."""
    verdicts = dict(control)
    if len(verdicts) > 1 and len(alike := set(verdicts.values())) == 1:
        return f"{listing(verdicts)}: {alike.pop()}"
    return ", ".join(f"{axis}: {verdict}" for axis, verdict in verdicts.items())


def _against_chance(result: TaskResult) -> str:
    score, chance = figure(result.score, ".0%"), figure(result.chance, ".0%")
    return f"{score} of {result.trials}, chance {chance}, p = {figure(result.p, '.3f')}"


def _state(visit: Visit) -> str:
    if visit.problem:
        return "Damaged"
    origin = "Rehearsal" if visit.is_rehearsal else _ORIGINS.get(visit.origin, "")
    doubts = (f"{each} suspect" for each in visit.also_suspect)
    notes = (*doubts, origin, "" if visit.complete else "cut short")
    return ", ".join(filter(None, notes)).capitalize()
