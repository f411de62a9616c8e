"""What a file told us that an `mne.io.Raw` has no place for."""

from dataclasses import dataclass, field

import mne

from bci.arrays import Floats
from bci.origins import MADE_UP, Origin

SIMULATED = "Simulated by bci example"
"""The description of a Raw that we made up. It outlasts saving."""


@dataclass
class Details:
    warnings: list[str] = field(default_factory=list)
    """What was assumed or left out, for the user to see."""
    cm_per_value: dict[str, float] = field(default_factory=dict)
    """By channel: what turns its values in the Raw into cm."""
    clock: tuple[Floats, Floats] | None = None
    """Times in the Raw, and what the file's own clock read at each."""
    origin: Origin = "file"


def details_of(raw: mne.io.BaseRaw) -> Details:
    """A recording's details, which go with its copies. Empty for a Raw from elsewhere."""
    is_ours = SIMULATED in (raw.info["description"] or "")
    details: Details = vars(raw).setdefault(
        "_bci_details", Details(origin="simulated" if is_ours else "file")
    )
    return details


def made_up_warnings(origin: Origin) -> list[str]:
    return [f"These signals are {origin}, not a person's."] if origin in MADE_UP else []
