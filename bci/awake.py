"""Keeping the computer attentive during a visit, in which nobody touches a key for minutes."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_MAY_SLEEP = (
    "This computer could not be told to stay awake. Turn off its sleep and its screen saver for "
    "the visit."
)


@contextmanager
def staying_awake(warn: Callable[[str], None] | None = None) -> Iterator[None]:
    """No sleep, no screen saver, and waits that end on time. A failure only warns."""
    from wakepy import keep

    with ExitStack() as restore:
        if sys.platform == "win32":
            # Waits on locks, queues and sockets otherwise end on a tick of 16 ms.
            ctypes.windll.winmm.timeBeginPeriod(1)
            restore.callback(ctypes.windll.winmm.timeEndPeriod, 1)
        mode = ExitStack()
        restore.callback(_close_quietly, mode)
        try:
            mode.enter_context(keep.presenting(on_fail="error"))
        except Exception:
            if warn:
                warn(_MAY_SLEEP)
        yield


def _close_quietly(stack: ExitStack) -> None:
    with suppress(Exception):  # a desktop that has gone cannot be told that the visit is over
        stack.close()
