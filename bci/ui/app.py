"""The ways into the windows. Qt is loaded only once it is known to start."""

import sys
from collections.abc import Callable
from typing import Any

from bci.errors import BciError
from bci.live.session import Session
from bci.replay.result import ReplayResult
from bci.ui.availability import qt_problem


def run_in_windows(open_session: Callable[[], Session]) -> dict[str, Any]:
    """See one run through, and give its summary. A failure is shown, and then raised."""
    require_qt()
    from bci.ui.console import Console
    from bci.ui.desktop import run_until_closed, start_qt

    start_qt()
    console = Console()
    console.begin(open_session)
    run_until_closed(console, console.quit, console.report_fault)
    return console.result()


def open_console() -> None:
    """The list of subjects, and as many visits as the operator starts from it."""
    require_qt()
    from bci.ui.desktop import run_until_closed, start_qt
    from bci.ui.memory import Memory, memory_file
    from bci.ui.study_console import StudyConsole

    start_qt()
    console = StudyConsole(Memory(memory_file()))
    run_until_closed(console, console.quit, console.report_fault)


def watch_replay(replayed: ReplayResult) -> None:
    require_qt()
    from bci.ui.desktop import run_until_closed, start_qt
    from bci.ui.viewer.window import Viewer

    start_qt()
    viewer = Viewer(replayed)
    run_until_closed(viewer, viewer.close)


def require_qt() -> None:
    widgets = sys.modules.get("PyQt5.QtWidgets")
    started = widgets is not None and widgets.QApplication.instance() is not None
    if not started and (problem := qt_problem()):
        raise BciError(
            f"The windows cannot open. {problem}\n"
            "With --headless, bci demo, run, resume and replay need no screen."
        )
