"""What a file told us that an `mne.io.Raw` has no place for."""

from dataclasses import dataclass, field

import mne

from bci.arrays import Floats
from bci.formats.channel import Channel
from bci.origins import MADE_UP, Origin

SIMULATED = "Simulated by bci example"
"""The description of a Raw that we made up. It outlasts saving."""


@dataclass
class Details:
    warnings: list[str] = field(default_factory=list)
    """What was assumed or left out, for the user to see."""
    cm_per_value: dict[str, float] = field(default_factory=dict)
    """By channel: what turns its values in the Raw into cm."""
    microvolts_per_value: dict[str, float] = field(default_factory=dict)
    """The same into µV, for `misc` channels with a voltage as their unit. They may be made EEG."""
    clock: tuple[Floats, Floats] | None = None
    """Times in the Raw, and what the file's own clock read at each."""
    origin: Origin = "file"
    reference: str = ""
    """What the EEG was measured against: empty where unknown, and `UNREFERENCED` for nothing."""
    is_ours: bool = False
    """Our recorder wrote it, after the `channels` settings had been applied."""
    streams: list[str] = field(default_factory=list)
    """The signals of an XDF file, as `stream` names them. The first is the one that was read."""
    triggers: list[tuple[int, str]] = field(default_factory=list)
    """The samples and codes of the trigger channels, unless they are among the annotations."""

    # What a format's reader leaves for the steps that all formats share.
    stored: dict[str, tuple[Channel, float]] = field(default_factory=dict)
    """By channel: the file's description, and what the reader has multiplied its values by."""
    unit_is_implied: set[str] = field(default_factory=set)
    """Channels with the unit that their format gives to all, whatever they hold."""
    may_be_in_volts: bool = False
    code_bits: dict[str, int] = field(default_factory=dict)
    is_counted: bool = False
    """The reader has followed the device's counter itself."""


def details_of(raw: mne.io.BaseRaw) -> Details:
    """A recording's details, which go with its copies. Empty for a Raw from elsewhere."""
    is_made_up = SIMULATED in (raw.info["description"] or "")
    details: Details = vars(raw).setdefault(
        "_bci_details", Details(origin="simulated" if is_made_up else "file")
    )
    return details


def copy_details(old: mne.io.BaseRaw, new: mne.io.BaseRaw) -> None:
    vars(new)["_bci_details"] = details_of(old)


def made_up_warnings(origin: Origin) -> list[str]:
    return [f"These signals are {origin}, not a person's."] if origin in MADE_UP else []
