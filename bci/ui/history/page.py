"""The subjects in the data folder, each with their learning curve and their visits."""

from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QLineEdit, QSizePolicy, QStackedWidget, QWidget

from bci.recording.history import Subject, Visit, learning_curves, list_subjects
from bci.ui.decoder_words import decoder_advice
from bci.ui.desktop import in_background
from bci.ui.dialogs import choose_path
from bci.ui.history.curve import CurvePlot
from bci.ui.history.visit_list import Actions, VisitList
from bci.ui.memory import Memory
from bci.ui.widgets import (
    GAP,
    STRETCH,
    Card,
    Label,
    Line,
    Rows,
    button,
    column,
    filling,
    holding,
    page_layout,
    row,
)
from bci.ui.wording import failure_text

_LIST_PIXELS = 280


class HistoryPage(QWidget):
    visit_asked = pyqtSignal(object)
    """With the subject, or None for a new one."""
    listed = pyqtSignal()

    def __init__(self, memory: Memory, actions: Actions) -> None:
        super().__init__()
        self._memory = memory
        self.subjects: dict[str, Subject] = {}
        self._listings = 0
        self.search = QLineEdit()
        self.search.setPlaceholderText("Find a subject")
        self.rows = Rows({"Code": 104, "Visits": 46, "Last": 0})
        self.curve, self.visits = CurvePlot(), VisitList(actions)
        self.problem = Label(role="alert", wrap=True)
        self._interrupted: Visit | None = None
        self._notice = Label(role="notice", wrap=True)
        resume = button(
            "Resume it", lambda: self._interrupted and actions["Resume"](self._interrupted)
        )
        self._offer = filling(self._notice, resume)
        self._offer.hide()
        self._folder, self._code, self.advice = Line(role="muted"), Label(role="title"), Line()
        self._scores = Label(role="small")
        self._empty = Label(role="muted", wrap=True)
        self._detail = QStackedWidget()
        self._build()
        self.search.textChanged.connect(self._filter)
        self.rows.currentItemChanged.connect(self._show_subject)
        self.visits.chosen.connect(self.curve.point_out)

    @property
    def subject(self) -> Subject | None:
        item = self.rows.currentItem()
        return self.subjects.get(item.text(0)) if item else None

    def refresh(self, problem: str = "", code: str = "") -> None:
        """Reads the folders again, off this thread, and then shows the subject with `code`."""
        self.problem.show_if_any(problem)
        self._folder.setText(f"Recordings in {self._memory.data_folder}")
        self._listings += 1
        code = code or (self.subject.code if self.subject else "")
        reading = partial(list_subjects, self._memory.data_folder)
        in_background(self, reading, partial(self._list, self._listings, code))

    def _build(self) -> None:
        subjects = Card("Subjects")
        subjects.setFixedWidth(_LIST_PIXELS)
        self._new_button = button("New subject", lambda: self.visit_asked.emit(None))
        subjects.add(self.search, self.rows, self._new_button)
        learning = Card("Learning curve", self._scores)
        learning.add(self.curve)
        next_visit = button("Next visit", lambda: self.visit_asked.emit(self.subject), "primary")
        next_visit.setFixedWidth(140)
        heading = row(self._code, self.advice, next_visit)
        heading.setSpacing(16)
        for card in (learning, self.visits):
            card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        detail = column(heading, learning, self.visits)
        detail.setStretch(1, 4)
        detail.setStretch(2, 5)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setText("Reading the visits…")
        first = button("Set up the first visit", lambda: self.visit_asked.emit(None), "primary")
        welcome = column(STRETCH, self._empty, row(STRETCH, first, STRETCH), STRETCH, spacing=16)
        for each in (welcome, detail):
            self._detail.addWidget(holding(each))
        middle = row(subjects, self._detail)
        middle.setSpacing(GAP + 4)
        footer = row(
            button("Change folder…", self._choose_folder),
            button("Refresh", self.refresh),
            self._folder,
            Label("Research software, not a medical device.", "small"),
        )
        self.setLayout(page_layout(self.problem, self._offer, middle, footer, grows=middle))

    def _choose_folder(self) -> None:
        def take(folder: Path) -> None:
            self._memory.remember(folder=str(folder))
            self.refresh()

        choose_path(self, "Choose where recordings go", self._memory.data_folder, None, take)

    def _list(self, listing: int, code: str, reading: Future[list[Subject]]) -> None:
        if listing != self._listings:
            return
        if error := reading.exception():
            self.problem.show_if_any(failure_text(error))
            return
        self.rows.clear()
        self.subjects = {subject.code: subject for subject in reading.result()}
        for subject in self.subjects.values():
            last = subject.visits[-1].date
            self.rows.add(subject.code, str(len(subject.visits)), f"{last:%Y-%m-%d}")
        folder = Path(self._memory.kept.last_recording)
        visits = (visit for subject in self.subjects.values() for visit in subject.visits)
        last_visit = next((visit for visit in visits if visit.folder == folder), None)
        self._offer_to_resume(last_visit)
        code, codes = code or (last_visit.subject if last_visit else ""), list(self.subjects)
        self.rows.choose(codes.index(code) if code in codes else 0)
        self._empty.setText(
            "There are no visits in this folder yet.\n"
            "To learn the console with nobody waiting, choose the simulated subject as the source."
        )
        self._filter()
        self._show_subject()
        self.listed.emit()

    def _offer_to_resume(self, visit: Visit | None) -> None:
        self._interrupted = visit if visit and not (visit.complete or visit.problem) else None
        self._offer.setVisible(self._interrupted is not None)
        if visit:
            self._notice.setText(f"The last visit, of {visit.subject}, was cut short.")

    def _filter(self) -> None:
        wanted = self.search.text().strip().casefold()
        found = [at for at, code in enumerate(self.subjects) if wanted in code.casefold()]
        for at in range(len(self.subjects)):
            if item := self.rows.topLevelItem(at):
                item.setHidden(at not in found)
        if found and self.rows.current() not in found:
            self.rows.choose(found[0])

    def _show_subject(self) -> None:
        subject = self.subject
        self._detail.setCurrentIndex(subject is not None)
        if subject is None:
            return
        curves = learning_curves(subject)
        self._code.setText(subject.code)
        advised = (
            visit.recommendation for visit in reversed(subject.visits) if visit.recommendation
        )
        self.advice.setText(decoder_advice(next(advised, None)))
        names = dict.fromkeys(point.result.score_name for each in curves for point in each.points)
        is_simulated = {each.origin for each in curves} == {"simulated"}
        self._scores.setText("  ·  ".join([*names, *(["Simulated"] if is_simulated else [])]))
        self.curve.show_curves(curves, len(subject.visits))
        self.visits.show_visits(subject.visits)
