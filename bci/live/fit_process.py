"""A process for the fits of a visit with windows.

A fit on a thread keeps taking the interpreter's lock, and so delays the subject's frames.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from importlib import import_module
from typing import TypeVar

import psutil
from threadpoolctl import threadpool_limits

# Nothing heavy is imported here, so that the process settles in at once.
Result = TypeVar("Result")

if sys.platform == "win32":
    _LOW_PRIORITY = psutil.BELOW_NORMAL_PRIORITY_CLASS
else:
    _LOW_PRIORITY = 10


class FitProcess:
    """Use it from one thread, and not the engine's: `start` and `run` both wait."""

    def __init__(self) -> None:
        # Unlike the standard library's, this pool does not run the user's script a second time.
        from joblib.externals.loky import ProcessPoolExecutor

        self._pool = ProcessPoolExecutor(1, initializer=_settle_in, initargs=(os.getpid(),))

    def start(self) -> None:
        """Loads the libraries now, so that the first fit does not have to."""
        self._pool.submit(_load_libraries)

    def run(self, fit: Callable[[], Result]) -> Result:
        """`fit` is copied with all that it holds. If the process is gone, it runs here."""
        try:
            result: Result = self._pool.submit(_on_one_core, fit).result()
        except BrokenExecutor:
            return fit()
        return result

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _settle_in(visit: int) -> None:
    # Ctrl-C reaches every process of the terminal, and it is the visit's to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.AccessDenied):  # its priority is lower already
        psutil.Process().nice(_LOW_PRIORITY)
    threading.Thread(target=_end_with, args=(visit,), daemon=True).start()


def _end_with(visit: int) -> None:
    """A visit that is killed cannot close its pool."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(visit).wait()
    os._exit(0)


def _load_libraries() -> None:
    import_module("bci.live.fitting")


def _on_one_core(fit: Callable[[], Result]) -> Result:
    with threadpool_limits(1):
        return fit()
