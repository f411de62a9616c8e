"""Writing files so that a crash or a full disk leaves the old state or the new, never half."""

import os
from itertools import count
from pathlib import Path

from bci.errors import BciError, InputError


def write_new(path: Path, content: bytes) -> None:
    """Write a file that must not exist yet."""
    refuse_existing(path)
    replace_file(path, content)


def replace_file(path: Path, content: bytes) -> None:
    """Write a file that can be made again, such as a summary."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise BciError(
            f"Cannot write {path}: {error.strerror}. Free some space, or choose another place."
        ) from error


def refuse_existing(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists already, and is never overwritten. Choose another name.")


def numbered(path: Path, number: int) -> Path:
    """`name.ext` for 1, then `name-2.ext` and so on."""
    return path if number == 1 else path.with_name(f"{path.stem}-{number}{path.suffix}")


def first_unused(path: Path) -> Path:
    return next(each for number in count(1) if not (each := numbered(path, number)).exists())


def nearest_existing(folder: Path) -> Path:
    """The folder, or else the parent in which it would be made."""
    return next(each for each in (folder, *folder.absolute().parents) if each.exists())
