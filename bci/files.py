"""Writing files so that a crash or a full disk leaves the old state or the new, never half."""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count, takewhile
from pathlib import Path

from bci.errors import BciError, InputError
from bci.file_names import check_name

_RETRY_SECONDS = (0.02, 0.1)
"""A virus scanner or a backup holds a file only for a moment."""
_NO_PERMISSION = "Get permission to write there, or choose another place."
_FIXES = {
    errno.ENOSPC: "Free some space, or choose another disk.",
    errno.EDQUOT: "Free some space, or choose another disk.",
    errno.EFBIG: "Choose a disk that takes larger files.",
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.EISDIR: "Move the folder of that name away.",
    errno.EEXIST: "A file stands where a folder must be. Move it away.",
    errno.ENOTDIR: "A file stands where a folder must be. Move it away.",
}
_on_file_in_use: ContextVar[Callable[[str], None] | None] = ContextVar("warn", default=None)


class FileInUse(BciError):
    """A file could not be replaced. Its new content is safe under another name."""


@contextmanager
def warning_of_files_in_use(warn: Callable[[str], None]) -> Iterator[None]:
    """On this thread, `replace_file` gives `warn` the message of a `FileInUse`, and goes on."""
    token = _on_file_in_use.set(warn)
    try:
        yield
    finally:
        _on_file_in_use.reset(token)


def write_new(path: Path, content: bytes) -> None:
    """Write a file that must not exist yet."""
    refuse_existing(path)
    with _written_beside(path, content) as partial:
        _move(partial, path)


def replace_file(path: Path, content: bytes) -> Path:
    """Write a file that can be made again, such as a summary. Gives where the content is.

    Windows cannot replace a file that another program has open. The content then goes to
    `name.newer.ext`, which the next call that succeeds removes, and `FileInUse` is raised.
    """
    places = _places_for(path)
    with _written_beside(path, content) as partial:
        written = next(place for place in places if _took(place, partial))
    with suppress(OSError):
        for outdated in reversed(list(takewhile(Path.is_file, places))):
            outdated.unlink()
    if written != path:
        cause = "open in another program" if os.access(path, os.W_OK) else "read-only"
        message = (
            f"{path} is {cause}, so it is out of date. The new version is beside it, as "
            f"{written.name}. Once the old one is free, put the new one in its place."
        )
        if (warn := _on_file_in_use.get()) is None:
            raise FileInUse(message)
        warn(message)
    return written


def cause_and_fix(error: OSError) -> str:
    """Why writing failed, and what to do about it."""
    fix = _FIXES.get(error.errno or 0, "Choose another place.")
    return f"{str(error.strerror or error).rstrip('.')}. {fix}"


def refuse_existing(path: Path) -> None:
    check_name(path)
    if path.exists():
        raise InputError(f"{path} exists already, and is never overwritten. Choose another name.")


def numbered(path: Path, number: int) -> Path:
    """`name.ext` for 1, then `name-2.ext` and so on."""
    return path if number == 1 else path.with_name(f"{path.stem}-{number}{path.suffix}")


def numbered_files(path: Path) -> list[Path]:
    """Those of its numbered names that exist, up to the first that does not."""
    return list(takewhile(Path.exists, (numbered(path, number) for number in count(1))))


def first_unused(path: Path) -> Path:
    return numbered(path, len(numbered_files(path)) + 1)


def nearest_existing(folder: Path) -> Path:
    """The folder, or else the parent in which it would be made."""
    for each in (folder, *folder.absolute().parents):
        if each.exists():
            return each
    raise InputError(f"There is no drive {folder.anchor} for {folder}. Connect it, or use another.")


@contextmanager
def _written_beside(path: Path, content: bytes) -> Iterator[Path]:
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield partial
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise BciError(f"Cannot write {path}: {cause_and_fix(error)}") from error


def _places_for(path: Path) -> Iterator[Path]:
    yield path
    yield from (numbered(path.with_stem(f"{path.stem}.newer"), number) for number in count(1))


def _took(place: Path, partial: Path) -> bool:
    try:
        _move(partial, place)
    except PermissionError:
        if not place.is_file():
            raise
        return False
    return True


def _move(partial: Path, place: Path) -> None:
    if place.is_dir():  # which Windows would call a lack of permission
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    for pause in _RETRY_SECONDS:
        with suppress(PermissionError):
            partial.replace(place)
            return
        time.sleep(pause)
    partial.replace(place)
