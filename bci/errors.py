"""Failures that reach the user as a message, not as a traceback."""

from collections.abc import Iterable


class BciError(Exception):
    """Something went wrong. The message names the cause and the fix. Exit status 1."""


class InputError(BciError, ValueError):
    """A file, setting or argument cannot be used. Exit status 2."""


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message: `A, B and C`, or `A, B and 30 more`."""
    texts = [str(name) for name in names]
    if len(texts) > most:
        texts = [*texts[:most], f"{len(texts) - most} more"]
    if len(texts) < 2:
        return texts[0] if texts else "none"
    return f"{', '.join(texts[:-1])} and {texts[-1]}"
