"""Which monitor is whose, and how large a centimetre is on it."""

from PyQt5.QtCore import QRect, QSize
from PyQt5.QtGui import QGuiApplication, QScreen
from PyQt5.QtWidgets import QWidget

_USUAL_PIXELS_PER_CM = 96 / 2.54
_USUAL_HZ = 60.0
_LARGEST_CONSOLE = QSize(1600, 900)


def subject_screen(monitor: int) -> QScreen:
    """`monitor` counts from 1. The last one stands in for 0, and for one that is not there."""
    screens = QGuiApplication.screens()
    return screens[min(monitor, len(screens)) - 1]


def operator_screen(subjects: QScreen) -> QScreen:
    return next((each for each in QGuiApplication.screens() if each is not subjects), subjects)


def width_cm(screen: QScreen, measured: float = 0) -> float:
    """As measured, or else as the monitor reports it. Some report nothing."""
    reported = screen.physicalSize().width() / 10
    return measured or (
        reported if reported > 5 else screen.geometry().width() / _USUAL_PIXELS_PER_CM
    )


def frame_seconds(screen: QScreen) -> float:
    return 1 / (screen.refreshRate() if screen.refreshRate() >= 20 else _USUAL_HZ)


def put(window: QWidget, screen: QScreen, place: QRect) -> None:
    # Where monitors differ in scale, a position alone does not say which one is meant.
    window.winId()
    if handle := window.windowHandle():
        handle.setScreen(screen)
    window.setGeometry(place)


def place_on(window: QWidget, screen: QScreen) -> None:
    """In the middle of a large screen, and over all of a small one."""
    room = screen.availableGeometry()
    place = QRect(room.topLeft(), room.size().boundedTo(_LARGEST_CONSOLE))
    place.moveCenter(room.center())
    put(window, screen, place)
    if place.height() == room.height():
        window.showMaximized()
