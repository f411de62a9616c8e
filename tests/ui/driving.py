"""Working the windows as an operator does."""

import subprocess
from contextlib import contextmanager

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QFileDialog, QLabel, QLineEdit, QMessageBox, QPushButton

from bci.live.opening import start_session
from bci.settings.loading import load_settings
from bci.ui.dialogs import Sheet
from tests.command import command_line

PATIENCE_MS = 120_000


class Operator:
    def __init__(self, qtbot, console):
        self.qtbot, self.console = qtbot, console

    @property
    def page(self):
        return self.console.run_page

    @property
    def snapshot(self):
        return self.page.session.snapshot

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def begin(self, folder, *overrides, **options):
        settings = load_settings(None, ["screen.countdown_seconds=0", *overrides])
        self.console.begin(lambda: start_session(settings, folder, **options))
        self.wait_for_run()

    def wait_for_run(self):
        self.wait(lambda: self.page and self.snapshot.seconds)

    def wait_for_phase(self, title, state="ready"):
        """Until the engine is there, and the page says so."""
        start = "Pause" if state == "running" else "Continue" if state == "paused" else "Start"
        self.wait(
            lambda: (
                (self.snapshot.phase.title, self.snapshot.state) == (title, state)
                and self.page.transport.title.text() == title
                and self.page.transport.start_button.text() == start
            )
        )

    def wait_for_text(self, text):
        self.wait(lambda: any(text in each for each in self.texts()))

    def texts(self):
        return [each.text() for each in self.console.findChildren(QLabel) if each.isVisible()]

    def press(self, text, within=None):
        def buttons():
            found = (within or self.console).findChildren(QPushButton)
            return [b for b in found if b.text() == text and b.isVisible() and b.isEnabled()]

        self.wait(buttons)
        self.qtbot.mouseClick(buttons()[0], Qt.LeftButton)

    def answer(self, text):
        [box] = [each for each in self.console.findChildren(QMessageBox) if each.isVisible()]
        self.press(text, box)

    @property
    def sheet(self):
        """The dialog that is open."""
        [sheet] = [each for each in self.console.findChildren(Sheet) if each.isVisible()]
        return sheet

    def choose(self, choice, start):
        """The entry of a combo box whose title starts so."""
        index = choice.findText(start, Qt.MatchStartsWith)
        assert index >= 0 and choice.isVisible(), start
        choice.setCurrentIndex(index)
        choice.activated.emit(index)

    def type(self, field, text):
        assert field.isVisible()
        field.selectAll()
        self.qtbot.keyClicks(field, text)

    def pick_path(self, path):
        [dialog] = [each for each in self.console.findChildren(QFileDialog) if each.isVisible()]
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def key(self, window, key):
        window.activateWindow()
        # Windows calls it active before Qt has heard of that, and shortcuts go by what Qt knows.
        self.wait(lambda: QApplication.activeWindow() is window)
        self.qtbot.keyClick(window.windowHandle(), key)


@contextmanager
def emulating(*arguments):
    line = command_line("emulate", "lsl", *arguments)
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as sender:
        try:
            yield sender, sender.stdout.readline().strip()
        finally:
            sender.kill()
