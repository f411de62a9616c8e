"""The Qt application: starting it, its event loop, and work that must stay off its thread."""

import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from functools import cache
from types import TracebackType
from typing import Any, TypeVar

from PyQt5 import sip
from PyQt5.QtCore import QObject, Qt, QTimer, pyqtSignal
from PyQt5.QtWidgets import QApplication, QWidget

from bci.stopping import stopping_on_signals
from bci.ui.availability import point_qt_at_its_plugins
from bci.ui.theme import apply_theme

Result = TypeVar("Result")

_SWITCH_SECONDS = 0.0005
"""A frame takes the interpreter's lock several times, and by default waits 5 ms for each."""
_HEARTBEAT_MS = 100


@cache
def start_qt() -> QApplication:
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
        QApplication.setHighDpiScaleFactorRoundingPolicy(
            Qt.HighDpiScaleFactorRoundingPolicy.PassThrough
        )
        point_qt_at_its_plugins()
        application = QApplication(["bci"])
    application.setQuitOnLastWindowClosed(False)
    apply_theme(application)
    return application


def run_until_closed(
    window: QWidget,
    on_signal: Callable[[], Any],
    on_fault: Callable[[BaseException], None] = lambda error: None,
) -> None:
    """`on_signal` answers Ctrl-C and its kin. `on_fault` hears of an exception in a window."""
    application = start_qt()

    def beat() -> None:
        if not window.isVisible():
            application.exit()

    def fault(_: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        traceback.print_exception(error)
        on_fault(error)

    with ExitStack() as restore:
        # With the default hook, PyQt aborts the process, and the run with it.
        restore.callback(setattr, sys, "excepthook", sys.excepthook)
        sys.excepthook = fault
        restore.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        restore.enter_context(stopping_on_signals(lambda: QTimer.singleShot(0, on_signal)))
        # Python sees a signal only while it runs, which an idle event loop would never let it.
        heartbeat = QTimer()
        heartbeat.timeout.connect(beat)
        heartbeat.start(_HEARTBEAT_MS)
        restore.callback(heartbeat.stop)
        window.show()
        application.exec()


def in_background(
    owner: QObject, work: Callable[[], Result], then: Callable[[Future[Result]], None]
) -> None:
    """`work` runs on a thread. `then` runs on the windows' thread, if `owner` is still there."""
    relay, future = _relay(), Future[Result]()

    def hand_back() -> None:
        if not sip.isdeleted(owner):
            then(future)

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
        relay.called.emit(hand_back)

    threading.Thread(target=run, name="background").start()


class _Relay(QObject):
    called = pyqtSignal(object)


@cache
def _relay() -> _Relay:
    relay = _Relay(start_qt())
    relay.called.connect(lambda function: function())
    return relay
