"""A cap as a table with a row for each channel, and the settings that the table stands for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import StreamInfo
from bci.channels import find_channel, guess_type
from bci.errors import InputError
from bci.settings import Settings
from bci.settings.source import ChannelSettings

TYPES = ("eeg", "eog", "emg", "misc")
"""Those that a channel can be given."""
AVERAGE = "average"

_MOTOR_8 = "FC3 FC4 C3 Cz C4 CP3 CPz CP4"
_STANDARD_CAPS = {
    "8 motor sites": _MOTOR_8,
    "OpenBCI’s 8 sites": "Fp1 Fp2 C3 C4 P7 P8 O1 O2",
    "16 motor and eye sites": f"{_MOTOR_8} FCz C5 C1 C2 C6 F7 F8 Fp1",
    "OpenBCI’s 16 sites": "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4",
    "10-20, 19 sites": "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2",
}
_BIOSEMI_SIZES = (16, 32, 64)
_MOST_SPARE_INPUTS = 9
_NO_LABEL = re.compile(r"Ch\d+")


@dataclass(frozen=True)
class ChannelRow:
    sent: str
    """The source's own label."""
    name: str
    type: str
    unit: str = "uV"
    is_reference: bool = False
    is_bad: bool = False


@dataclass(frozen=True)
class Montage:
    source: StreamInfo
    rows: tuple[ChannelRow, ...]
    pairs: Mapping[str, tuple[int, int]]
    """Further channels, each the difference of two rows."""
    average_reference: bool = False

    @classmethod
    def of(cls, source: StreamInfo, channels: ChannelSettings, bad: Sequence[str] = ()) -> Self:
        """Raises `InputError` where the settings are for another cap."""
        info = ChannelLayout(source, channels).info
        labels = ChannelLayout(source, ChannelSettings()).info.channels

        def row_of(name: str) -> int | None:
            return find_channel(name, info.channels)

        units = {row_of(name): unit for name, unit in channels.units.items()}
        references, bad_rows = set(map(row_of, channels.reference)), set(map(row_of, bad))
        rows = tuple(
            ChannelRow(sent, name, kind, units.get(at, "uV"), at in references, at in bad_rows)
            for at, (sent, name, kind) in enumerate(
                zip(labels, info.channels, info.types, strict=False)
            )
        )
        pairs = {
            name: (row_of(plus) or 0, row_of(minus) or 0)
            for name, (plus, minus) in channels.bipolar.items()
        }
        return cls(source, rows, pairs, AVERAGE in map(str.lower, channels.reference))

    def with_row(self, index: int, **changes: Any) -> Self:
        """A new name brings the type that it suggests, as `VEOG` does."""
        old = self.rows[index]
        new = replace(old, **changes)
        if not new.name.strip():
            new = replace(new, name=new.sent)
        if guess_type(new.name) != guess_type(old.name) and guess_type(new.name) in TYPES:
            new = replace(new, type=guess_type(new.name))
        rows = (*self.rows[:index], new, *self.rows[index + 1 :])
        return replace(self, rows=rows).with_reference(
            self.average_reference and not new.is_reference
        )

    def with_reference(self, average: bool) -> Self:
        rows = tuple(
            replace(row, is_reference=row.is_reference and not average) for row in self.rows
        )
        return replace(self, rows=rows, average_reference=average)

    def with_names(self, first: int, names: Sequence[str]) -> Self:
        """From the row `first` down, as when a column is pasted."""
        if first + len(names) > len(self.rows):
            raise InputError(
                f"There are {len(names)} names, but only {len(self.rows) - first} channels from "
                "this row down. Choose the row where the list begins."
            )
        montage = self
        for index, name in enumerate(names, first):
            montage = montage.with_row(index, name=name)
        return montage

    def with_cap(self, sites: Sequence[str]) -> Self:
        """The source's EEG channels get these sites in order. Further ones are only recorded."""
        montage = replace(self, pairs={}, rows=self.of(self.source, ChannelSettings()).rows)
        inputs = [at for at, row in enumerate(montage.rows) if row.type == "eeg"]
        for place, index in enumerate(inputs):
            changes = {"name": sites[place]} if place < len(sites) else {"type": "misc"}
            montage = montage.with_row(index, **changes)
        return montage

    def changes_the_stream_of(self, other: Self) -> bool:
        """The reference and the bad channels matter only to the fit."""
        own, others = (
            [(row.name, row.type, row.unit) for row in each.rows] for each in (self, other)
        )
        return own != others or self.pairs != other.pairs

    def values(self) -> dict[str, Any]:
        """Under the settings' dotted keys. Bad channels are kept out of the fit."""
        names = [row.name for row in self.rows]
        if twice := [name for name, count in Counter([*names, *self.pairs]).items() if count > 1]:
            raise InputError(
                f"Two channels would be called {twice[0]}. Rename the other one first."
            )
        renamed = {row.sent: row.name for row in self.rows if row.name != row.sent}
        # By label where there are labels, so that a change of order cannot misname a channel.
        by_order = any(map(_NO_LABEL.fullmatch, renamed))
        naming: dict[str, Any] = {
            "names": names if by_order else [],
            "map": {} if by_order else renamed,
        }
        named_types = ChannelLayout(self.source, ChannelSettings(**naming)).info.types
        retyped = [
            row for row, kind in zip(self.rows, named_types, strict=True) if row.type != kind
        ]
        references = [row.name for row in self.rows if row.is_reference]
        channels = {
            **naming,
            **{kind: [row.name for row in retyped if row.type == kind] for kind in TYPES},
            "units": {row.name: row.unit for row in self.rows if row.unit != "uV"},
            "bipolar": {name: [names[at] for at in pair] for name, pair in self.pairs.items()},
            "reference": [AVERAGE] if self.average_reference else references,
        }
        return {
            **{f"channels.{key}": value for key, value in channels.items()},
            "decoder.exclude": [row.name for row in self.rows if row.is_bad],
        }


def standard_caps(source: StreamInfo) -> dict[str, list[str]]:
    """The wirings that fit this source, each with its sites in the order of the inputs."""
    from mne.channels import make_standard_montage

    count = ChannelLayout(source, ChannelSettings()).info.types.count("eeg")
    caps = {name: sites.split() for name, sites in _STANDARD_CAPS.items()}
    caps = {name: sites for name, sites in caps.items() if len(sites) == count}
    for size in _BIOSEMI_SIZES:
        if 0 <= count - size <= _MOST_SPARE_INPUTS:
            caps[f"BioSemi, {size} sites"] = make_standard_montage(f"biosemi{size}").ch_names
    return caps


def montage_summary(settings: Settings) -> str:
    """What the settings change about the source's channels, in a few words."""
    channels = settings.channels
    counts = {
        "named": len(channels.names) or len(channels.map),
        "retyped": sum(len(getattr(channels, kind)) for kind in TYPES),
        "rescaled": len(channels.units),
        "derived": len(channels.bipolar),
        "bad": len(settings.decoder.exclude),
    }
    parts = [f"{count} {what}" for what, count in counts.items() if count]
    parts += ["a new reference"] if channels.reference else []
    return f"Channels: {', '.join(parts)}." if parts else "Channels: as the source labels them."
