"""The operator's window for a whole study: the subjects, the set-up and the cap around each run."""

import json
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PyQt5.QtWidgets import QPushButton

from bci.electrodes import site_directions
from bci.errors import listing
from bci.live.cap_preview import CapPreview
from bci.live.resume import resume_session
from bci.live.session import Session
from bci.planning.saved import saved_montages
from bci.planning.values import settings_from
from bci.recording.folder import REPORT, SUMMARY
from bci.recording.history import Subject, Visit
from bci.recording.recording import Recording
from bci.replay.result import ReplayResult, replay_and_check
from bci.report.finishing import finish_recording
from bci.textfile import read_text
from bci.ui.cap.page import CapPage
from bci.ui.console import Console
from bci.ui.desktop import in_background
from bci.ui.dialogs import choose_path, tell
from bci.ui.field_names import ON_CAP_PAGE, in_screen_words, keys_named_in
from bci.ui.history.page import HistoryPage
from bci.ui.memory import Memory
from bci.ui.result_page import open_outside, result_page
from bci.ui.setup.page import SetupPage
from bci.ui.viewer.window import Viewer
from bci.ui.widgets import button
from bci.ui.wording import failure_text

Result = TypeVar("Result")


class StudyConsole(Console):
    def __init__(self, memory: Memory) -> None:
        super().__init__()
        self._memory = memory
        self.viewer: Viewer | None = None
        self.cap_page: CapPage | None = None
        self._findings: dict[str, Any] = {}
        """Of the guided check, until the visit that records them has begun."""
        self._is_from_setup = False
        self.history = HistoryPage(
            memory,
            {
                "Open": self._open_results,
                "Resume": lambda visit: self._resume(visit.folder),
                "Replay": lambda visit: self._watch(visit.folder),
                "Report": self._open_report,
                "Export…": self._export,
            },
        )
        self.setup = SetupPage(memory)
        self._lasting = (self.history, self.setup)
        self.history.visit_asked.connect(self._set_up)
        self.setup.back_asked.connect(self._show_history)
        self.setup.cap_asked.connect(self._open_cap)
        self.setup.run_asked.connect(self._begin_from_setup)
        self.addWidget(self.setup)
        self._show_history()

    def _show_history(self, problem: str = "", code: str = "") -> None:
        self._drop_run_page()
        self.history.refresh(problem, code)
        self._show(self.history)

    def _set_up(self, subject: Subject | None) -> None:
        self._findings = {}
        self._show(self.setup)
        self.setup.prepare(subject, self.history.subjects)

    def _open_cap(self, refusal: BaseException | None = None) -> None:
        settings = settings_from(self.setup.values())

        def connect() -> CapPreview:
            site_directions([])  # loads MNE, which would freeze the window for a second
            return CapPreview(settings)

        def show(preview: CapPreview) -> None:
            shelf = saved_montages(self._memory.data_folder)
            leave = partial(self._leave_cap, preview)
            try:
                page = CapPage(preview, settings, shelf, leave, partial(leave, self.setup.start))
            except Exception:
                preview.close()
                raise
            self.cap_page = page
            self._show(page)
            if refusal is not None:
                page.refuse(refusal)

        self._work("Connecting", "Opening the source.", connect, show, self._back_to_setup)

    def _leave_cap(self, preview: CapPreview, then: Callable[[], None] = lambda: None) -> None:
        """An amplifier serves one connection at a time, so the preview is closed first."""
        assert self.cap_page is not None
        changes, self._findings = self.cap_page.values(), self.cap_page.findings() or self._findings
        self.cap_page = None

        def closed(_: None) -> None:
            self._show(self.setup)
            self.setup.use(changes)
            then()

        self._work(
            "Connecting", "Letting go of the source.", preview.close, closed, self._back_to_setup
        )

    def _back_to_setup(self, error: BaseException) -> None:
        self._show(self.setup)
        self.setup.refuse(error)

    def _begin_from_setup(self, open_session: Callable[[], Session]) -> None:
        self._is_from_setup = True
        self.begin(open_session)

    def _resume(self, folder: Path) -> None:
        self._is_from_setup = False
        self.begin(partial(resume_session, folder, publish=self._memory.kept.publish))

    def _show_run(self, session: Session) -> None:
        self._memory.remember(last_recording=str(session.folder.absolute()))
        if self._findings and self._is_from_setup:
            session.log("guided_check", **self._findings)
        self._findings, self._is_from_setup = {}, False
        super()._show_run(session)

    def _show_refusal(self, error: BaseException) -> None:
        keys = keys_named_in(str(error))
        if not self._is_from_setup:
            self._show_history(failure_text(error))
        elif keys and keys[0] in ON_CAP_PAGE and not self._quitting:
            self._open_cap(error)
        else:
            self._back_to_setup(error)

    def _onward(self, session: Session) -> list[QPushButton]:
        return self._buttons_after(session.folder, session.settings.subject, self._summary)

    def _buttons_after(
        self, folder: Path, code: str, summary: dict[str, Any] | None
    ) -> list[QPushButton]:
        is_complete = bool(summary and summary["complete"])
        return [
            *([] if is_complete else [button("Resume", partial(self._resume, folder))]),
            *([button("Replay", partial(self._watch, folder))] if summary else []),
            button("Subjects", partial(self._show_history, "", code)),
        ]

    def _open_results(self, visit: Visit) -> None:
        warnings: list[str] = []

        def read() -> dict[str, Any]:
            if visit.problem or not (visit.folder / SUMMARY).exists():
                return finish_recording(visit.folder, warnings.append)
            # It may have been moved since.
            return {**json.loads(read_text(visit.folder / SUMMARY)), "folder": visit.folder}

        def show(summary: dict[str, Any]) -> None:
            onward = self._buttons_after(visit.folder, visit.subject, summary)
            self._show(result_page(summary, warnings, onward))

        self._work("Opening the visit", visit.folder.name, read, show)

    def _open_report(self, visit: Visit) -> None:
        """It is made first where it is missing, or the visit's results are."""
        report, warnings = visit.folder / REPORT, list[str]()

        def show(_: object) -> None:
            self._show_history(in_screen_words(" ".join(warnings)))
            if report.exists():
                open_outside(report)

        if report.exists() and (visit.folder / SUMMARY).exists() and not visit.problem:
            open_outside(report)
        else:
            make = partial(finish_recording, visit.folder, warnings.append)
            self._work("Writing the report", visit.folder.name, make, show)

    def _export(self, visit: Visit) -> None:
        def write(root: Path) -> list[Path]:
            from bci.recording.bids import export_bids  # MNE-BIDS takes seconds to load

            return export_bids(Recording(visit.folder), root)

        def done(files: list[Path]) -> None:
            self._show_history()
            tell(self.history, "The visit is exported as EEG-BIDS.", listing(files))

        def export(root: Path) -> None:
            self._work("Exporting", visit.folder.name, partial(write, root), done)

        title = "Choose a BIDS data set, or an empty folder for a new one"
        choose_path(self.history, title, self._memory.data_folder.parent, None, export)

    def _watch(self, folder: Path) -> None:
        def show(replayed: ReplayResult) -> None:
            self._show_history()
            self.viewer = Viewer(replayed)
            self.viewer.show()

        self._work("Replaying", folder.name, lambda: replay_and_check(Recording(folder)), show)

    def _work(
        self,
        title: str,
        detail: str,
        work: Callable[[], Result],
        then: Callable[[Result], None],
        failed: Callable[[BaseException], None] | None = None,
    ) -> None:
        """Behind a waiting page. By default, a failure is shown above the list of subjects."""

        def finished(future: Future[Result]) -> None:
            self._busy = False
            try:
                then(future.result())
            except Exception as error:
                (failed or (lambda each: self._show_history(failure_text(each))))(error)
            if self._quitting:
                self.close()

        self._wait(title, detail)
        in_background(self, work, finished)

    def _wait(self, title: str, detail: str) -> None:
        if self.viewer is not None:  # its drawing would take time from the subject's
            self.viewer.close()
        super()._wait(title, detail)

    def _let_go(self) -> None:
        super()._let_go()
        if self.viewer is not None:
            self.viewer.close()
        if self.cap_page is not None:
            self.cap_page.preview.close()
