"""Answering Ctrl-C and its kin with a clean stop."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# SIGHUP is a closed terminal, and SIGBREAK is Windows's Ctrl-Break.
_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def stopping_on_signals(stop: Callable[[], object]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    earlier = {number: signal.signal(number, lambda *_: stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
