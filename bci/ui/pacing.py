"""One timer for all drawing, so that the console's work falls between the subject's frames."""

from collections.abc import Callable, Mapping

from PyQt5.QtCore import QObject, Qt, QTimer

from bci.clock import now

Work = Callable[[], None]


class Pacer(QObject):
    """Calls `frame` at the screen's rate, and after it the one chore that is most overdue.

    `chores` gives the seconds between two calls of each.
    """

    def __init__(
        self, parent: QObject, frame_seconds: float, frame: Work, chores: Mapping[Work, float]
    ) -> None:
        super().__init__(parent)
        self._frame_seconds, self._frame, self._intervals = frame_seconds, frame, chores
        self._chores_due = dict.fromkeys(chores, 0.0)
        self._due = 0.0
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._tick)

    def start(self) -> None:
        self._due = now()
        self._timer.start(0)

    def stop(self) -> None:
        self._timer.stop()

    def _tick(self) -> None:
        # Qt's timers count whole milliseconds, so each frame aims at its own moment.
        start = now()
        was_late = start - self._due > self._frame_seconds / 2
        self._due = (start if was_late else self._due) + self._frame_seconds
        self._timer.start(round(1000 * (self._due - start)))
        self._frame()
        chore = min(self._chores_due, key=self._chores_due.__getitem__)
        if self._chores_due[chore] <= start:
            self._chores_due[chore] = start + self._intervals[chore]
            chore()
