"""Keeping two programs from recording into one folder."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from bci.errors import InputError

LOCK = ".lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when a program dies, so a file that is left means nothing."""
    # A visit is opened on one thread, and run on another.
    lock = FileLock(folder / LOCK, blocking=False, thread_local=False, fallback_to_soft=False)
    with ExitStack() as held:
        # Some network disks have no locks. A read-only folder fails later, with a clear error.
        with suppress(NotImplementedError, OSError):
            try:
                held.enter_context(lock)
            except Timeout as error:
                raise InputError(
                    f"Another program is still recording into {folder}. Stop that one first."
                ) from error
            held.callback(_remove, folder / LOCK)
        yield


def _remove(path: Path) -> None:
    with suppress(OSError):  # on Windows it is still open, and its release removes it
        path.unlink()
