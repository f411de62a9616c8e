"""Where a signal comes from, and what must be said of one that is not a person's, live."""

from typing import Literal, get_args

Origin = Literal["live", "file", "simulated", "synthetic"]
MADE_UP: tuple[Origin, ...] = ("simulated", "synthetic")

_CAVEATS = {
    "simulated": "SIMULATED subject: nothing here is evidence about people.",
    "synthetic": "SYNTHETIC board: there is nothing to decode in its signals.",
    "file": "Played from a file: nobody saw the cursor, so nobody steered it.",
}


def caveats(origin: str) -> list[str]:
    """What goes before any result of this origin. Nothing, for a live one."""
    return [_CAVEATS[origin]] if origin in _CAVEATS else []


def origin_tag(origin: Origin) -> str:
    """How an emulator tells our clients the origin, in a field that others ignore."""
    return f"bci emulate: {origin}"


def origin_from(text: str) -> Origin:
    origins: tuple[Origin, ...] = get_args(Origin)
    return next((origin for origin in origins if origin_tag(origin) in text), "live")
