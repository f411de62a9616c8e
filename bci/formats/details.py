"""What a file told us that an `mne.io.Raw` has no place for."""

from dataclasses import dataclass, field
from typing import Literal

import mne

from bci.arrays import Floats


@dataclass
class Details:
    warnings: list[str] = field(default_factory=list)
    """What was assumed or left out, for the user to see."""
    cm_per_value: dict[str, float] = field(default_factory=dict)
    """By channel: what turns its values in the Raw into cm."""
    clock: tuple[Floats, Floats] | None = None
    """Times in the Raw, and what the file's own clock read at each."""
    made_up: Literal["simulated", "synthetic"] | None = None


def details_of(raw: mne.io.BaseRaw) -> Details:
    """A recording's details, which go with its copies. Empty for a Raw from elsewhere."""
    details: Details = vars(raw).setdefault("_bci_details", Details())
    return details
