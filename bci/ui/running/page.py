"""The console during a run. It only draws snapshots and sends commands."""

from collections.abc import Callable
from functools import partial

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QApplication, QGridLayout, QSizePolicy, QWidget

from bci.channels import find_channel
from bci.clock import minutes_seconds
from bci.dsp.conditioner import CONDITIONED_TYPES
from bci.engine.commands import Skip
from bci.live.session import Session
from bci.live.snapshot import Snapshot
from bci.planning.next_visit import BetterVisit
from bci.ui import theme
from bci.ui.dialogs import DECODER_FILES, choose_path, withdraw_questions
from bci.ui.field_names import in_screen_words
from bci.ui.pacing import Pacer
from bci.ui.running.decoder_card import DecoderActions, DecoderCard
from bci.ui.running.electrode_card import ElectrodeCard
from bci.ui.running.gains_card import GainsCard
from bci.ui.running.log_card import LogCard
from bci.ui.running.phase_strip import PhaseStrip
from bci.ui.running.transport import Transport
from bci.ui.subject.window import SubjectWindow
from bci.ui.traces.card import TraceCard
from bci.ui.widgets import GAP, Card, Label, Line, add_key, button, column, row
from bci.ui.wording import figure
from bci.ui.workspace_view import WorkspaceView

_LOWER_ROW_PIXELS = 216
_COVERED = "The task waits, because the subject cannot see it. Press Full screen (F11) to go on."


class RunPage(QWidget):
    """Owns the subject's window too. With `shares_monitor`, the two take turns in front."""

    def __init__(
        self,
        session: Session,
        end: Callable[[], None],
        change_visit: Callable[[BetterVisit], None],
        *,
        shares_monitor: bool,
    ) -> None:
        super().__init__()
        self.session = session
        self._shares_monitor = shares_monitor
        self._subject_is_due = False
        self.subject = SubjectWindow(session)
        self.subject.close_asked.connect(end)
        session.on_ending = self.subject.frames.flush
        self._build(end, change_visit)
        self._add_keys()
        chores = {
            self._show_eeg: 0.045,
            self._show_phase: 0.1,
            self._show_decoder: 0.25,
            self._show_log: 0.25,
            self._show_electrodes: 0.25,
            self._show_status: 1.0,
        }
        for chore in chores:
            chore()
        self._pacer = Pacer(self, self.subject.frame_seconds, self._draw_frame, chores)

    def start(self) -> None:
        self.subject.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.subject.setWindowState(Qt.WindowState.WindowFullScreen)
        self.subject.exposed.connect(lambda: QTimer.singleShot(0, self._settle_windows))
        self.subject.show()
        self._pacer.start()

    def stop_drawing(self) -> None:
        self._pacer.stop()
        withdraw_questions(self)
        self.subject.show_picture(self.subject.pictures.at_the_end(self.session.snapshot))
        self.bring_console_forward()

    def bring_console_forward(self) -> None:
        _bring_forward(self.window() or self)
        if question := QApplication.activeModalWidget():  # or no key would reach either
            _bring_forward(question)

    def _settle_windows(self) -> None:
        """A new window lands on top, whatever was asked before it was there."""
        if not self._subject_is_due:
            self.bring_console_forward()

    def _build(self, end: Callable[[], None], change_visit: Callable[[BetterVisit], None]) -> None:
        session, info, settings = self.session, self.session.info, self.session.settings
        mapping = settings.rehearsal.map if session.is_rehearsal else {}
        self.transport = Transport(session, end)
        self._strip = PhaseStrip(session.plan)
        self.alert = Label(role="alert", wrap=True)
        self.eeg = TraceCard(info, [f"{name} ← {source}" for name, source in mapping.items()])
        names = [info.channels[index] for index in info.indices_of(*CONDITIONED_TYPES)]
        self.electrodes = ElectrodeCard(names, session.refit, session.snapshot.dropped)
        bad = (find_channel(name, names) for name in settings.decoder.exclude)
        self.electrodes.map.excluded = {names[index] for index in bad if index is not None}
        self.mirror = WorkspaceView(settings.workspace, theme.CARD)
        self.score = Line(role="strong")
        self.verdicts = Label(role="small", wrap=True)
        show = button("Full screen", self._bring_subject_forward, tip="F11")
        watching = Card("Subject’s screen")
        watching.add(self.mirror, row(self.score, show), self.verdicts)
        self._show_subject = show
        self.log = LogCard(session.send)
        actions = DecoderActions(
            self.transport.recalibrate,
            self._choose_decoder,
            lambda: session.send(Skip()),
            session.choose_after_recheck,
            change_visit,
        )
        self.decoder = DecoderCard(settings, actions)
        self.gains = GainsCard(
            session.send, settings.chance.acceptable_hit_rate, session.plan[0].setup.axes
        )
        self.gains.setEnabled(not session.is_rehearsal)
        grid = QGridLayout()
        grid.setSpacing(GAP)
        cards = (self.eeg, self.electrodes, watching, self.log, self.decoder, self.gains)
        for index, card in enumerate(cards):
            card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            grid.addWidget(card, *divmod(index, 3))
        for index, share in enumerate((13, 10, 10)):
            grid.setColumnStretch(index, share)
        grid.setRowStretch(0, 1)
        grid.setRowMinimumHeight(1, _LOWER_ROW_PIXELS)
        self._recording = Line(role="small")
        self.lost, self.display = Label(role="small"), Label(role="small")
        keys = Label("Space start or pause  ·  R recentre  ·  N note", "small")
        footer = row(self._recording, self.lost, self.display, keys)
        footer.setSpacing(28)
        layout = column(self.transport, self._strip, self.alert, grid, footer, spacing=8)
        layout.setStretchFactor(grid, 1)
        layout.setContentsMargins(14, 10, 14, 8)
        self.setLayout(layout)
        # First in the Tab order, or a button would take the focus each time the window is raised.
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _add_keys(self) -> None:
        for window in (self, self.subject):
            add_key(window, "Space", self.transport.start_button.click)
            add_key(window, "R", self.transport.recentre_button.click)
            add_key(window, "N", self._start_note)
        add_key(self, "F11", self._bring_subject_forward)
        for key in ("F11", "Esc"):
            add_key(self.subject, key, self.bring_console_forward)
        # With one monitor, the sliders are out of sight while the subject practises.
        for key, axis, steps in (("Left", 0, -1), ("Right", 0, 1), ("Down", 1, -1), ("Up", 1, 1)):
            add_key(self.subject, key, partial(self.gains.nudge, axis, steps))

    def _start_note(self) -> None:
        self.bring_console_forward()
        self.log.note.setFocus()

    def _bring_subject_forward(self) -> None:
        if self.subject.isMinimized() or not self.subject.isVisible():
            self.subject.showFullScreen()
        _bring_forward(self.subject)

    def _choose_decoder(self) -> None:
        start = self.session.folder.parent
        choose_path(self, "Load a decoder", start, DECODER_FILES, self.session.load_decoder)

    def _draw_frame(self) -> None:
        self.subject.draw_frame()
        self.mirror.show_picture(self.subject.picture)

    def _show_eeg(self) -> None:
        self.eeg.follow(self.session.monitor)

    def _show_phase(self) -> None:
        snapshot = self.session.snapshot
        self.transport.show_snapshot(snapshot)
        self._strip.show_snapshot(snapshot)
        is_covered = snapshot.state == "held" and snapshot.hold == "hidden"
        alert = snapshot.alert and in_screen_words(snapshot.alert)
        self.alert.show_if_any(alert or (_COVERED if is_covered else None))
        self._show_subject.setVisible(self._shares_monitor or snapshot.hold == "hidden")
        self.score.say(*_score_text(snapshot))
        self.verdicts.say(*_verdicts_text(snapshot))
        if self._shares_monitor and self.subject.has_person:
            self._take_turns(snapshot)

    def _take_turns(self, snapshot: Snapshot) -> None:
        is_due = snapshot.is_counting_down and not snapshot.alert
        if is_due and not self._subject_is_due:
            self._bring_subject_forward()
        elif self._subject_is_due and not is_due:
            self.bring_console_forward()
        self._subject_is_due = is_due

    def _show_decoder(self) -> None:
        snapshot = self.session.snapshot
        self.decoder.show_snapshot(snapshot)
        self.gains.show_snapshot(snapshot)
        free = not self.session.is_rehearsal and not snapshot.fitting
        has_begun = not snapshot.phase.is_check and any(each.is_fit for each in self.session.plan)
        self.decoder.recalibrate_button.setEnabled(free and has_begun)
        self.decoder.load_button.setEnabled(free)

    def _show_log(self) -> None:
        self.log.show_snapshot(self.session.snapshot)

    def _show_electrodes(self) -> None:
        session, snapshot = self.session, self.session.snapshot
        calibrated = not (snapshot.phase.is_check or snapshot.phase.task.fitted_on)
        free = not session.is_rehearsal and not snapshot.fitting
        self.electrodes.show_snapshot(snapshot, can_refit=calibrated and free)
        self.electrodes.map.show_impedances(session.monitor.impedances)
        self.eeg.flag(self.electrodes.map.flagged)

    def _show_status(self) -> None:
        session, snapshot, frames = self.session, self.session.snapshot, self.subject.frames
        self._recording.setText(
            f"Recording {minutes_seconds(snapshot.seconds)}  ·  {session.settings.subject}  ·  "
            f"{len(session.info.channels)} channels at {session.info.sfreq:g} Hz  ·  "
            f"{session.info.name}"
        )
        lost = snapshot.samples_lost
        self.lost.say(f"Samples lost {lost}", "warning" if lost else "small")
        late = frames.late_frames / max(frames.frames, 1)
        self.display.setText(
            f"Latency {figure(frames.recent_latency_ms(99), '.0f')} ms (p99) "
            f"+ {1000 * self.subject.smoother.added_delay:.0f} ms smoothing  ·  "
            f"late frames {late:.1%}"
        )


def _score_text(snapshot: Snapshot) -> tuple[str, str]:
    if not snapshot.scored:
        return "No trials yet.", "muted"
    run = snapshot.last_run
    if run and not run.phase.task.ends_on_hit:
        return f"{run.phase.task.score_name} in this run: {run.score:.0%}", "strong"
    rate = snapshot.hits / snapshot.scored
    chance = "" if snapshot.hit_chance is None else f", chance {snapshot.hit_chance:.0%}"
    return f"{snapshot.hits} of {snapshot.scored} hit: {rate:.0%}{chance}", "strong"


def _verdicts_text(snapshot: Snapshot) -> tuple[str, str]:
    text = f"So far, {snapshot.verdicts}" if snapshot.scored else ""
    return text, "warning" if "suspect" in text else "small"


def _bring_forward(window: QWidget) -> None:
    window.raise_()
    window.activateWindow()
