"""The subject's window: full screen, true to size, with a new frame at the monitor's rate."""

from PyQt5.QtCore import QPointF, QRect, Qt, pyqtSignal
from PyQt5.QtGui import QCloseEvent, QColor, QGuiApplication, QPainter
from PyQt5.QtWidgets import QApplication

from bci.clock import now
from bci.live.session import Session
from bci.live.snapshot import Snapshot
from bci.settings.screen import TRUE_ENOUGH
from bci.ui import monitors, theme
from bci.ui.subject.frames import FrameLog
from bci.ui.subject.pictures import Pictures
from bci.ui.subject.smoothing import Smoother
from bci.ui.wording import BADGES
from bci.ui.workspace_view import Picture, WorkspaceView

_PATCH_CM = 2.0


class SubjectWindow(WorkspaceView):
    close_asked = pyqtSignal()
    exposed = pyqtSignal()
    """Once, when it is first on the screen."""

    def __init__(self, session: Session) -> None:
        settings = session.settings
        self.monitor = monitors.subject_screen(settings.screen.monitor)
        width = monitors.width_cm(self.monitor, settings.screen.width_cm)
        super().__init__(settings.workspace, theme.BLACK, self.monitor.geometry().width() / width)
        self._session = session
        self._lit = self._is_exposed = self._focus_is_known = False
        self._share = 0.0
        self.has_person = session.info.origin != "simulated" and not session.is_rehearsal
        self.pictures = Pictures(settings)
        self.smoother = Smoother(settings.workspace)
        self.frame_seconds = monitors.frame_seconds(self.monitor)
        self.frames = FrameLog(self.frame_seconds, lambda each: session.log("display", **each))
        self.setWindowTitle("bci subject")
        self.setCursor(Qt.CursorShape.BlankCursor)
        monitors.put(self, self.monitor, self.monitor.geometry())
        if (wanted := settings.screen.monitor) > len(QGuiApplication.screens()):
            session.warn(f"There is no monitor {wanted}, so the subject has the last one.")
        self._record_scale()
        session.screen.open_window(has_person=self.has_person)

    def draw_frame(self) -> None:
        snapshot = self._session.snapshot
        picture = self._picture_of(snapshot)
        changed = self._change_to(picture)
        lit = self._session.settings.screen.photodiode and _lights_patch(snapshot, picture)
        switched, self._lit = lit != self._lit, lit
        self.repaint(changed.united(self._patch()) if switched else changed)
        end = now()
        self._session.screen.painted(visible=self._is_in_view())
        if switched:
            self._session.log("photodiode", lit=lit, painted=end)
        if snapshot.seconds and self._is_exposed:
            self._record_scale()
            phase, smoothing = snapshot.phase.name, self.smoother.added_delay
            self.frames.painted(end, snapshot.arrival, phase, smoothing)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event is not None:
            event.ignore()
        self.close_asked.emit()

    def _picture_of(self, snapshot: Snapshot) -> Picture:
        phase, settings = snapshot.phase, self._session.settings
        if snapshot.scripted or not phase.shows_cursor:
            screen = self.smoother.exactly(snapshot.track, now() + settings.screen.display_delay)
        else:
            screen = self.smoother.follow(snapshot.track, now())
        return self.pictures.during(snapshot, screen)

    def _is_in_view(self) -> bool:
        """No system says what covers a window, but the one that has the keyboard is in front."""
        handle = self.windowHandle()
        if not (handle and handle.isExposed() and self.isVisible()) or self.isMinimized():
            return False
        if active := QApplication.activeWindow():
            self._focus_is_known = True
            return active is self or active.screen() is not self.screen()
        is_only_monitor = len(QGuiApplication.screens()) == 1
        return not (is_only_monitor and self._focus_is_known)  # another program is in front

    def _patch(self) -> QRect:
        side = round(_PATCH_CM * self._pixels_per_cm)
        return QRect(0, self.height() - side, side, side)

    def _draw(self, painter: QPainter) -> None:
        super()._draw(painter)
        if not self._is_exposed:
            self._is_exposed = True
            self.exposed.emit()
        if self._session.settings.screen.photodiode:
            painter.fillRect(self._patch(), QColor("white" if self._lit else "black"))
        if origin := BADGES.get(self._session.info.origin):
            painter.setFont(theme.font(13, bold=True))
            painter.setPen(QColor(theme.FAINT))
            painter.drawText(QPointF(16, 28), origin)

    def _record_scale(self) -> None:
        """Again whenever it changes, as when the window is moved to another monitor."""
        session, share = self._session, self.scale / self._pixels_per_cm
        if share == self._share:
            return
        self._share = share
        session.log("screen", pixels_per_cm=self._pixels_per_cm, share_of_true_size=share)
        if share < TRUE_ENOUGH and session.info.origin != "simulated":
            size = session.settings.workspace.size
            session.warn(
                f"The {size:g} cm workspace does not fit the subject's monitor, and is shown at "
                f"{share:.0%} of its size. Use a larger monitor, or lower workspace.size."
            )


def _lights_patch(snapshot: Snapshot, picture: Picture) -> bool:
    """It blinks during the signal check, so that the delay can be measured before a run."""
    return now() % 1 < 0.5 if snapshot.phase.is_check else picture.has_target
