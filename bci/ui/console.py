"""The operator's window, for one visit: from its opening, through the run, to its results."""

import gc
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any

from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QCloseEvent
from PyQt5.QtWidgets import QPushButton, QStackedWidget, QWidget

from bci.electrodes import site_directions
from bci.errors import BciError
from bci.live.opening import start_session
from bci.live.session import Session
from bci.planning.next_visit import BetterVisit
from bci.planning.values import settings_from
from bci.recording.folder import new_folder_name
from bci.report.finishing import finish_recording
from bci.ui import monitors
from bci.ui.desktop import in_background
from bci.ui.dialogs import ask
from bci.ui.result_page import result_page, waiting_page
from bci.ui.running.page import RunPage
from bci.ui.widgets import button
from bci.ui.wording import failure_text

LINGER_MS = 4000
"""How long the last page stays where no operator is there to close it."""


class Console(QStackedWidget):
    """It is for the run that `begin` is given, and any that the operator puts in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.run_page: RunPage | None = None
        self._lasting: Sequence[QWidget] = ()
        """Pages that are kept while others are shown."""
        self._busy = self._recording = self._quitting = False
        self._summary: dict[str, Any] | None = None
        self._failure: BaseException | None = None
        self._better: BetterVisit | None = None
        self._faults: set[str] = set()
        self._linger = QTimer(self)
        self._linger.timeout.connect(self.quit)
        self.setWindowTitle("bci console")
        self.setMinimumSize(1100, 620)
        monitors.place_on(self, monitors.operator_screen(monitors.subject_screen(0)))

    def begin(self, open_session: Callable[[], Session]) -> None:
        def prepare() -> Session:
            site_directions([])  # loads MNE, which would freeze the window for a second
            return open_session()

        self._summary = self._failure = self._better = None
        self._wait("Connecting", "Opening the source and the recording.")
        in_background(self, prepare, self._opened)

    def quit(self) -> None:
        """Without a question. The window closes once everything is written."""
        self._quitting = True
        if self._recording:
            self._stop()
        self.close()

    def result(self) -> dict[str, Any]:
        """Of the last visit."""
        if self._failure is not None:
            raise self._failure
        if self._summary is None:
            raise BciError("The window was closed before the run began.")
        return self._summary

    def report_fault(self, error: BaseException) -> None:
        """A fault in a window must not cost the visit, so the run goes on."""
        text = failure_text(error)
        if self.run_page is not None and text not in self._faults:
            self._faults.add(text)
            self.run_page.session.warn(f"A window had a fault, and the run goes on. {text}")

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if self._recording and not self._quitting:
            self._ask_to_end(self.quit)
        elif self._busy:
            self._quitting = True
        else:
            self._let_go()
            return
        if event is not None:
            event.ignore()

    def _let_go(self) -> None:
        self._linger.stop()
        self._drop_run_page()

    def _opened(self, opening: Future[Session]) -> None:
        if error := opening.exception():
            self._failure, self._busy = error, False
            self._show_refusal(error)
            if self._quitting:
                self.close()
            return
        session = opening.result()
        try:
            self._show_run(session)
        except Exception as failure:  # the session must still run, to close its source and file
            self._failure = failure
        if self._quitting or self._failure:
            session.stop()
        self._recording = True
        in_background(self, session.run, partial(self._ran, session))

    def _show_run(self, session: Session) -> None:
        subjects = monitors.subject_screen(session.settings.screen.monitor)
        ours = monitors.operator_screen(subjects)
        if self.screen() is subjects and ours is not subjects:
            self.showNormal()
            monitors.place_on(self, ours)
        page = RunPage(
            session, self._end_asked, self._change_visit, shares_monitor=ours is subjects
        )
        self._show(page)
        self.run_page = page
        page.setFocus()
        # A full collection over all that the libraries have loaded would take several frames.
        gc.collect()
        gc.freeze()
        page.start()

    def _show_refusal(self, error: BaseException) -> None:
        self._show(result_page(None, [failure_text(error)], [button("Close", self.quit)]))
        self._linger.start(LINGER_MS)  # the terminal that started the run says it too

    def _end_asked(self) -> None:
        if self._recording:
            self._ask_to_end(self._stop)
        elif self.run_page is not None:
            self.run_page.subject.hide()

    def _ask_to_end(self, end: Callable[[], None]) -> None:
        page = self.run_page
        if page is None or (_is_unattended(page.session) and page.session.info.origin != "live"):
            end()
        else:
            page.bring_console_forward()
            detail = "Everything so far is saved, and the visit can be resumed later."
            ask(page, "End the visit now?", detail, "End visit", end)

    def _change_visit(self, better: BetterVisit) -> None:
        """A visit's settings never change, so it is saved as it is and another follows."""
        self._better = better
        self._stop()

    def _stop(self) -> None:
        if self.run_page is not None:
            self.run_page.session.stop()

    def _ran(self, session: Session, run: Future[None]) -> None:
        self._recording = False
        self._failure = self._failure or run.exception()
        gc.unfreeze()
        if self.run_page is not None:
            self.run_page.stop_drawing()
        then = f" {self._better.detail}" if self._better else ""
        self._wait(
            "Writing the results", f"The recording is saved. The report takes a moment.{then}"
        )
        warnings: list[str] = []
        finish = partial(finish_recording, session.folder, warnings.append)
        in_background(self, finish, partial(self._finished, session, warnings))

    def _finished(
        self, session: Session, warnings: list[str], finishing: Future[dict[str, Any]]
    ) -> None:
        # The first failure is the one to report. A full disk would fail here again.
        self._failure, self._busy = self._failure or finishing.exception(), False
        self._summary = None if finishing.exception() else finishing.result()
        if self._better and not (self._failure or self._quitting):
            self._begin_better(session, self._better, warnings)
            return
        problems = [failure_text(self._failure)] if self._failure else []
        self._show(result_page(self._summary, problems + warnings, self._onward(session)))
        if self._quitting:
            self.close()

    def _begin_better(self, ended: Session, better: BetterVisit, warnings: list[str]) -> None:
        def open_next() -> Session:
            settings = settings_from({**better.values, "outputs": ended.output_names})
            folder = new_folder_name(settings.subject, ended.folder.absolute().parent)
            decoder = ended.folder if better.keeps_decoder else None
            session = start_session(settings, folder, decoder=decoder)
            for warning in warnings:
                session.warn(warning)
            return session

        self.begin(open_next)

    def _onward(self, session: Session) -> list[QPushButton]:
        """The buttons that lead on from a visit's results."""
        if _is_unattended(session):
            self._linger.start(LINGER_MS)
        return [button("Close", self.quit)]

    def _wait(self, title: str, detail: str) -> None:
        self._busy = True
        self._show(waiting_page(title, detail))

    def _show(self, page: QWidget) -> None:
        old = self.currentWidget()
        if isinstance(page, RunPage):
            self._drop_run_page()
        self.addWidget(page)
        self.setCurrentWidget(page)
        if old is not None and old not in (page, *self._lasting, self.run_page):
            old.deleteLater()

    def _drop_run_page(self) -> None:
        if self.run_page is not None:
            self.run_page.subject.hide()
            self.run_page.subject.deleteLater()
            self.run_page.deleteLater()
            self.run_page = None


def _is_unattended(session: Session) -> bool:
    return session.settings.auto_advance or session.is_rehearsal
