"""Results go to standard output. Progress and warnings go to standard error."""

import glob
import io
import os
import sys
from codecs import backslashreplace_errors, lookup_error, register_error
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from bci.jsontext import to_json

_LONG_BYTES = 50e6


def keep_every_character() -> None:
    """Pipes and files get UTF-8, unless PYTHONIOENCODING says otherwise.

    Windows would give them its local code page, which cannot hold every path or name.
    """
    register_error("bci", _as_given_or_escaped)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="bci")


def _as_given_or_escaped(error: UnicodeError) -> tuple[str | bytes, int]:
    """A path that the locale could not decode goes out as the bytes that came in."""
    assert isinstance(error, UnicodeEncodeError)
    try:
        return lookup_error("surrogateescape")(error)
    except UnicodeError:
        return backslashreplace_errors(error)


def say(message: str) -> None:
    with suppress(OSError):  # a closed terminal must not end a run
        print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")


def print_result(result: Mapping[str, Any], text: str, as_json: bool) -> None:
    """The JSON is ASCII, with escapes for the rest, so it reads the same in every encoding."""
    print(to_json(result) if as_json else text)


@contextmanager
def reading_bar(title: str, *paths: Path) -> Iterator[Callable[[int, int], None] | None]:
    """A `progress_bar` if these files or folders take long to go through, and else None."""
    beside = (
        path.glob("*") if path.is_dir() else path.parent.glob(f"{glob.escape(path.stem)}.*")
        for path in paths
    )
    if (
        sum(each.stat().st_size for files in beside for each in files if each.is_file())
        < _LONG_BYTES
    ):
        yield None
        return
    with progress_bar(title) as progress:
        yield progress


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with how much is done, and of how much."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as progress:
        task = progress.add_task(escape(title), total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)
