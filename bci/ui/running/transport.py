"""The top of the run's page: the phase, its time, and the buttons that move the run along."""

from collections.abc import Callable
from math import ceil

from PyQt5.QtWidgets import QWidget

from bci.clock import minutes_seconds
from bci.engine.commands import Command, Pause, Recalibrate, Recentre, Repeat, Skip, Start
from bci.live.session import Session
from bci.live.snapshot import Snapshot
from bci.ui.dialogs import ask, withdraw_questions
from bci.ui.widgets import STRETCH, Label, Line, button, column, origin_badge, row, set_role


class Transport(QWidget):
    def __init__(self, session: Session, end: Callable[[], None]) -> None:
        super().__init__()
        self._session = session
        self._asked_in: int | None = None
        self.title = Label(role="title")
        self.time_left = Label(role="time")
        self.hint = Line(role="muted")
        self.start_button = button("Start", self._start_or_pause, "primary", "Space")
        self.start_button.setFixedWidth(104)
        self.recentre_button = button("Recentre", lambda: session.send(Recentre()), tip="R")
        self.repeat_button = button("Repeat", self._repeat, tip="Take a phase from its beginning.")
        self.skip_button = button("Skip", self._skip, tip="Go on to the next phase.")
        self.end_button = button("End visit", end)
        badges = origin_badge(session.info.origin)
        heading = row(self.title, self.time_left, *badges, STRETCH)
        heading.setSpacing(14)
        layout = row(
            column(heading, self.hint, spacing=2),
            self.start_button,
            self.recentre_button,
            self.repeat_button,
            self.skip_button,
            self.end_button,
        )
        layout.setStretch(0, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        phase, left = snapshot.phase, snapshot.seconds_left
        if snapshot.phase_index != self._asked_in:
            withdraw_questions(self)
        self.title.setText(phase.title)
        self.time_left.show_if_any("" if left is None else f"{minutes_seconds(ceil(left))} left")
        self.hint.setText(self._hint(snapshot))
        pauses = snapshot.is_counting_down
        self.start_button.setText(
            "Pause" if pauses else "Continue" if snapshot.state == "paused" else "Start"
        )
        set_role(self.start_button, "" if self._is_other_choice_advised(snapshot) else "primary")
        free = not self._session.is_rehearsal and not phase.is_done
        moves = free and not (phase.is_fit and snapshot.fitting)
        self.start_button.setEnabled(free and not phase.is_fit)
        self.recentre_button.setEnabled(free and phase.is_steered)
        self.repeat_button.setEnabled(moves and not phase.is_check)
        self.skip_button.setEnabled(moves and not phase.is_check)

    def recalibrate(self) -> None:
        detail = "A new calibration takes the place of this one. The recording keeps both."
        self._send_if_sure(Recalibrate(), "Calibrate again?", detail, "Calibrate again")

    def _hint(self, snapshot: Snapshot) -> str:
        settings = self._session.settings
        speed = settings.simulation.calibration_speed
        if self._session.is_rehearsal:
            return "A rehearsal: the recorded commands run it. The EEG's labels show the mapping."
        is_hurried = speed > 1 and self._session.info.origin == "simulated"
        if snapshot.phase.is_calibration and is_hurried and snapshot.is_counting_down:
            return f"The simulated subject calibrates at up to {speed:g} times real time."
        if snapshot.phase.is_check and settings.auto_advance:
            return "This run goes from phase to phase by itself."
        return _next_step(snapshot, follows_fit=self._follows_fit(snapshot))

    def _follows_fit(self, snapshot: Snapshot) -> bool:
        return self._session.plan[snapshot.phase_index - 1].is_fit

    def _is_other_choice_advised(self, snapshot: Snapshot) -> bool:
        """The decoder's card then has the button that stands out."""
        action = ((snapshot.calibration or {}).get("recommendation") or {}).get("action", "")
        is_new = snapshot.state == "ready" and self._follows_fit(snapshot)
        return snapshot.recheck is not None or (is_new and action.startswith("calibrate"))

    def _start_or_pause(self) -> None:
        self._session.send(Pause() if self._session.snapshot.is_counting_down else Start())

    def _repeat(self) -> None:
        snapshot = self._session.snapshot
        under_way = snapshot.phase.shows_cursor and snapshot.state != "ready"
        question = f"Repeat {snapshot.phase.title if under_way else 'the last phase'}?"
        detail = "It starts again from its beginning. What was recorded is kept."
        self._send_if_sure(Repeat(), question, detail, "Repeat")

    def _skip(self) -> None:
        snapshot = self._session.snapshot
        following = self._session.plan[min(snapshot.phase_index + 1, len(self._session.plan) - 1)]
        detail = f"{following.title} comes next."
        if following.is_fit:
            detail = "The decoder is fitted on the data so far."
        elif following.is_done:
            detail = "This is the last phase, so the visit ends."
        self._send_if_sure(Skip(), f"Skip the rest of {snapshot.phase.title}?", detail, "Skip")

    def _send_if_sure(self, command: Command, question: str, detail: str, yes: str) -> None:
        self._asked_in = asked_in = self._session.snapshot.phase_index

        def send() -> None:
            # The phase may have ended in the moment before the question is withdrawn.
            if self._session.snapshot.phase_index == asked_in:
                self._session.send(command)
            else:
                self._session.warn(f'The phase had ended meanwhile, so "{yes}" did nothing.')

        ask(self, question, detail, yes, send)


def _next_step(snapshot: Snapshot, *, follows_fit: bool) -> str:
    """What the operator should do now."""
    if snapshot.recheck:
        return "Read the check of the last decoder below, and choose how to go on."
    if snapshot.phase.is_steered and snapshot.calibration is None:
        return "There is no decoder yet. Calibrate, or load one."
    if snapshot.state == "ready" and follows_fit:
        return "Read the decoder’s verdict below. Press Start when the subject is ready."
    if snapshot.state == "ready":
        return "The subject sees the instruction. Press Start when they are ready."
    if snapshot.state == "paused":
        return "Paused. The EEG is still being recorded."
    if snapshot.phase.is_fit and not snapshot.fitting:
        return "There is no fit: see the log. Calibrate again, or load a decoder."
    return snapshot.phase.task.hint
