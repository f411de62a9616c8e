"""How an emulator tells our clients that its signal is not live, in a field that others ignore."""

from typing import get_args

from bci.acquisition.feed import Origin


def origin_tag(origin: Origin) -> str:
    return f"bci emulate: {origin}"


def origin_from(text: str) -> Origin:
    origins: tuple[Origin, ...] = get_args(Origin)
    return next((origin for origin in origins if origin_tag(origin) in text), "live")
