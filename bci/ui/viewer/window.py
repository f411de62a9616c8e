"""Watching a replay: the subject's screen and the EEG, at any moment and speed."""

from bisect import bisect_right
from dataclasses import replace
from operator import itemgetter

from PyQt5.QtCore import QSize, Qt
from PyQt5.QtGui import QHideEvent, QShowEvent
from PyQt5.QtWidgets import QHBoxLayout, QTreeWidget, QTreeWidgetItem, QWidget

from bci.clock import STEP_RATE, minutes_seconds, now
from bci.live.trace_marks import marks_in
from bci.recording.recording import Span
from bci.replay.result import ReplayResult
from bci.replay.second_cursor import OPEN_LOOP
from bci.ui import monitors, theme
from bci.ui.pacing import Pacer
from bci.ui.result_page import report_button
from bci.ui.traces.card import TraceCard
from bci.ui.viewer.timeline import LEGEND, TimelineBar
from bci.ui.widgets import (
    STRETCH,
    Card,
    Choice,
    Label,
    Line,
    add_key,
    button,
    column,
    origin_badge,
    row,
)
from bci.ui.workspace_view import Picture, WorkspaceView, task_picture

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)


class Viewer(QWidget):
    def __init__(self, replayed: ReplayResult) -> None:
        super().__init__()
        self._replayed, self._recording = replayed, replayed.recording
        self._last_step = len(replayed.screen) - 1
        self._position = 0.0
        self._drawn_at = now()
        self._samples_shown = 0
        self._marks = marks_in(replayed)
        self.playing = False
        self.setWindowTitle("bci replay")
        self._build()
        add_key(self, "Space", self.play_button.click)
        add_key(self, "Left", self.previous_button.click)
        add_key(self, "Right", self.next_button.click)
        screen = monitors.operator_screen(monitors.subject_screen(0))
        chores = {self._show_eeg: 0.03, self._show_place: 0.1}
        self._pacer = Pacer(self, monitors.frame_seconds(screen), self._draw_frame, chores)
        monitors.place_on(self, screen)
        self._play(True)

    @property
    def step(self) -> int:
        return int(self._position)

    def go_to(self, step: int) -> None:
        self._position = float(max(min(step, self._last_step), 0))
        self._draw_frame()
        self._show_place()

    def showEvent(self, event: QShowEvent | None) -> None:
        self._drawn_at = now()
        self._pacer.start()

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._pacer.stop()

    def _build(self) -> None:
        recording, has_second = self._recording, self._replayed.second_cursor is not None
        self.title, self._time = Label(role="title"), Label(role="time")
        heading = row(self.title, self._time, *origin_badge(recording.info.origin), STRETCH)
        heading.setSpacing(14)
        self.verdict = Line(*self._verdict())
        self.notice = Label(role="notice", wrap=True)
        self.eeg = TraceCard(recording.info)
        self.stage = WorkspaceView(recording.settings.workspace, theme.CARD)
        key = "Disc: as recorded  ·  Ring: open loop" if has_second else ""
        watching = Card("Subject’s screen", Label(key, "small"))
        watching.add(self.stage)
        cards = row(self.eeg, watching, self._trial_card())
        cards.setStretch(0, 1)
        cards.setStretch(1, 1)
        self.timeline = TimelineBar(recording)
        self.timeline.step_chosen.connect(self.go_to)
        top = row(column(heading, self.verdict, spacing=2), report_button(recording.folder))
        layout = column(top, self.notice, cards, self.timeline, self._controls())
        layout.setStretchFactor(cards, 1)
        layout.setContentsMargins(14, 10, 14, 12)
        self.setLayout(layout)
        self.notice.show_if_any(OPEN_LOOP if has_second else None)

    def _verdict(self) -> tuple[str, str]:
        name = f"Replay of {self._recording.folder.absolute().name}"
        difference = self._replayed.comparison.first_difference
        if self._replayed.second_cursor is not None:
            return f"{name}, with a second cursor.", "muted"
        if difference is None:
            return f"{name}: identical to the recording.", "muted"
        time = minutes_seconds(difference.sample / self._recording.info.sfreq)
        return f"{name}: it differs from the recording, from {time} on.", "warning"

    def _trial_card(self) -> Card:
        self.trials = QTreeWidget()
        self.trials.setHeaderLabels(["Trial", "Run", "Target", "Outcome"])
        self.trials.setRootIsDecorated(False)
        self.trials.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for index, width in enumerate((44, 40, 62, 80)):
            self.trials.setColumnWidth(index, width)
        for number, trial in enumerate(self._recording.trials, 1):
            outcome = f"hit, {trial.duration:.1f} s" if trial.hit else trial.outcome
            cells = [str(number), str(trial.run), trial.target, outcome]
            QTreeWidgetItem(self.trials, cells).setSizeHint(0, QSize(0, 22))
        self.trials.clicked.connect(lambda index: self._go_to_trial(index.row()))
        card = Card("Trials")
        card.add(self.trials)
        card.setFixedWidth(280)
        return card

    def _controls(self) -> QHBoxLayout:
        self.play_button = button("", lambda: self._play(not self.playing), "primary", "Space")
        self.play_button.setFixedWidth(104)
        self.previous_button = button("Previous trial", lambda: self._skip_trials(-1), tip="Left")
        self.next_button = button("Next trial", lambda: self._skip_trials(1), tip="Right")
        for each in (self.previous_button, self.next_button):
            each.setEnabled(bool(self._recording.trials))
        self.speed = Choice(f"{each:g}× speed" for each in SPEEDS)
        self.speed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.speed.setCurrentIndex(SPEEDS.index(1))
        buttons = (self.play_button, self.previous_button, self.next_button)
        return row(*buttons, self.speed, STRETCH, Label(LEGEND, "small"))

    def _play(self, playing: bool) -> None:
        if playing and self.step >= self._last_step:
            self._position = 0.0
        self.playing = playing
        self.play_button.setText("Pause" if playing else "Play")

    def _trial_index(self) -> int:
        """Of the last trial that has begun, or -1."""
        # A target appears in the row before the trial's first.
        return bisect_right(self._recording.trials, self.step + 1, key=lambda t: t.steps.start) - 1

    def _skip_trials(self, count: int) -> None:
        last = len(self._recording.trials) - 1
        self._go_to_trial(max(min(self._trial_index() + count, last), 0))

    def _go_to_trial(self, index: int) -> None:
        self.go_to(self._recording.trials[index].steps.start - 1)

    def _span(self) -> Span | None:
        spans = self._recording.spans
        index = bisect_right(spans, self.step, key=lambda span: span.steps.start) - 1
        return spans[index] if index >= 0 and self.step < spans[index].steps.stop else None

    def _draw_frame(self) -> None:
        before, self._drawn_at = self._drawn_at, now()
        if self.playing:
            steps = (self._drawn_at - before) * STEP_RATE * SPEEDS[self.speed.currentIndex()]
            self._position = max(min(self._position + steps, self._last_step), 0)
            if self.step >= self._last_step:
                self._play(False)
        self.stage.show_picture(self._picture())
        self.timeline.show_step(self.step)

    def _picture(self) -> Picture:
        span, index = self._span(), self._trial_index()
        if span is None or self.step > self._last_step:
            return Picture(text="Waiting for the operator.")
        outcome = None
        if index >= 0 and (trial := self._recording.trials[index]).steps.stop > span.steps.start:
            outcome = (
                trial.outcome,
                tuple(self._replayed.screen[trial.steps.stop - 1, 2:].tolist()),
            )
        picture = task_picture(
            span.phase, tuple(self._replayed.screen[self.step].tolist()), outcome
        )
        if self._replayed.second_cursor is not None and span.phase.is_steered:
            return replace(
                picture, second_cursor=tuple(self._replayed.second_cursor[self.step].tolist())
            )
        return picture

    def _show_place(self) -> None:
        span = self._span()
        self.title.setText(span.phase.title if span else "Paused")
        length = minutes_seconds(self._recording.n_steps / STEP_RATE)
        self._time.setText(f"{minutes_seconds(self.step / STEP_RATE)} of {length}")
        self.trials.setCurrentItem(self.trials.topLevelItem(self._trial_index()))

    def _show_eeg(self) -> None:
        if self._last_step < 0:
            return
        traces, shown = self.eeg.traces, self._samples_shown
        sample = self._samples_shown = int(self._replayed.samples[self.step])
        window = round((traces.seconds_shown + 1) * self._recording.info.sfreq)
        first, last = (
            bisect_right(self._marks, at, key=itemgetter(0)) for at in (sample - window, sample)
        )
        self.eeg.show_marks(self._marks[first:last], sample)
        if not 0 <= sample - shown <= window:
            self.eeg.restart(self._recording.eeg(max(sample - window, 0), sample))
        elif sample > shown:
            self.eeg.add_samples(self._recording.eeg(shown, sample))
