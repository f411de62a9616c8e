"""How long the console takes to list a large study."""

import shutil
import time
from pathlib import Path

from bci.benchmarks.measure import Measurement
from bci.errors import BciError
from bci.jsontext import to_json
from bci.live.opening import start_session
from bci.recording.folder import CONFIG, SUMMARY, XDF
from bci.recording.recording import Recording
from bci.recording.summary import summarise
from bci.settings.loading import load_settings
from bci.ui.app import require_qt

_SHORT_VISIT = ("seed=1", "calibration.seconds=30", "practice.seconds=0", "targets.seconds=30")
_XDF_BYTES = 2**16
"""The list reads only a recording's start, so the copies have no more."""


def measure(folder: Path, subjects: int = 100, visits: int = 20) -> list[Measurement]:
    """From making the page to the end of its first paint with every subject in it."""
    require_qt()
    from PyQt5.QtCore import QEventLoop

    from bci.ui.desktop import start_qt
    from bci.ui.history.page import HistoryPage
    from bci.ui.memory import Memory

    memory = Memory(folder / "console.toml")
    memory.remember(folder=str(folder / "study"))
    _make_study(folder, subjects, visits)
    start_qt()
    start = time.perf_counter()
    page = HistoryPage(memory, dict.fromkeys(("Open", "Resume"), lambda visit: None))
    page.resize(1366, 768)
    page.show()
    waiting = QEventLoop()
    page.listed.connect(waiting.quit)
    page.refresh()
    waiting.exec()
    page.repaint()
    seconds = time.perf_counter() - start
    page.close()
    listed = [visit for each in page.subjects.values() for visit in each.visits if visit.results]
    if (len(page.subjects), len(listed)) != (subjects, subjects * visits):
        raise BciError(f"The list has only {len(listed)} visits of {len(page.subjects)} subjects.")
    return [Measurement(f"Listing {subjects} subjects of {visits} visits", seconds, "s", at_most=2)]


def _make_study(folder: Path, subjects: int, visits: int) -> None:
    first = folder / "first"
    start_session(load_settings(None, _SHORT_VISIT), first, headless=True).run()
    summary = summarise(Recording(first))
    head = (first / XDF).read_bytes()[:_XDF_BYTES]
    for subject in range(subjects):
        text = to_json({**summary, "subject": f"S{subject + 1}"})
        for visit in range(visits):
            copy = folder / "study" / f"S{subject + 1}_{visit + 1}"
            copy.mkdir(parents=True)
            shutil.copy(first / CONFIG, copy)
            (copy / XDF).write_bytes(head)
            (copy / SUMMARY).write_text(text, encoding="utf-8")
