"""Answering Ctrl-C and its kin with a clean stop."""

import _thread
import ctypes
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

# SIGHUP is a closed terminal, and SIGBREAK is Windows's Ctrl-Break.
_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_CTRL_CLOSE_EVENT = 2
_CLOSING_SECONDS = 5
"""What Windows gives a program whose terminal was closed."""


@contextmanager
def stopping_on_signals(stop: Callable[[], object]) -> Iterator[None]:
    """`stop` is called on the main thread. On any other, signals are left to the program."""
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in _signals_to_answer():
                earlier = signal.signal(number, lambda *_: stop())
                restore.callback(signal.signal, number, earlier or signal.SIG_DFL)
            _closing_handler()
        yield


def _signals_to_answer() -> list[int]:
    numbers = {name: getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)}
    if "SIGHUP" in numbers and signal.getsignal(numbers["SIGHUP"]) == signal.SIG_IGN:
        del numbers["SIGHUP"]  # nohup: the run is meant to outlive the terminal
    return list(numbers.values())


@cache
def _closing_handler() -> object:
    """When its terminal closes, Windows ends a program as soon as the handler returns.

    So this one asks for the stop, and holds on while the recording is completed.
    """
    if sys.platform != "win32":
        return None

    def answer(event: int) -> bool:
        if event >= _CTRL_CLOSE_EVENT and callable(signal.getsignal(signal.SIGBREAK)):
            _thread.interrupt_main(signal.SIGBREAK)
            time.sleep(_CLOSING_SECONDS)
        return False

    handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(answer)
    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler
