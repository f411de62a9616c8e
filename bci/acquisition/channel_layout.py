"""From a source's channels to the session's: names, types and bipolar pairs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci.acquisition.feed import Impedances, StreamInfo
from bci.acquisition.limits import check_size
from bci.arrays import Floats
from bci.channels import (
    VOLTAGE_TYPES,
    distinct_names,
    find_channel,
    guess_type,
    reference_warnings,
    require_channels,
)
from bci.errors import InputError, listing
from bci.formats.units import microvolts_per
from bci.settings.source import ChannelSettings


class ChannelLayout:
    """Applies the `channels` settings to one stream. An empty label is a missing one."""

    def __init__(self, source: StreamInfo, settings: ChannelSettings) -> None:
        self._holder = f'the source "{source.name}"'
        check_size(f'The source "{source.name}"', len(source.channels), source.sfreq)
        self.notices: list[str] = []
        # A recording that was made with these settings has its pairs already.
        recorded = {*source.channels} & {*settings.bipolar} if source.origin != "live" else set()
        labels = self._labelled(source, settings.names, recorded)
        names = self._renamed(self._distinct(labels), settings.map)
        types = [
            # A new name says what the channel is, unless it is as plain as a site's.
            guess_type(name) if kind == "eeg" or _retyped(name, old, kind) else kind
            for name, old, kind in zip(names, source.channels, source.types, strict=True)
        ]
        pairs = {name: pair for name, pair in settings.bipolar.items() if name not in recorded}
        self._pairs = [self._find(pair, names, "bipolar") for pair in pairs.values()]
        names += pairs
        types += map(guess_type, pairs)
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(
                f"The channels settings give {self._holder} more than one {listing(twice)}. "
                "Give each channel a name of its own."
            )
        for kind in ("eeg", "eog", "emg", "misc"):
            for index in self._find(getattr(settings, kind), names, kind):
                types[index] = kind
        self._gains = np.ones(len(source.channels))
        for name, unit in () if source.is_recording else settings.units.items():
            (index,) = self._find([name], names[: len(self._gains)], "units")
            self._gains[index] = microvolts_per(unit) if types[index] in VOLTAGE_TYPES else 1
        if not settings.is_average_reference:
            self._find(settings.reference, names, "reference")
        if not settings.reference:
            self.notices += reference_warnings(source.reference)
        self.info = replace(source, channels=tuple(names), types=tuple(types))

    def impedances(self, kilohms: Sequence[float]) -> list[Impedances]:
        """Under the session's names, if the source has given any."""
        given = zip(self.info.channels, self.info.types, kilohms, strict=False)
        known = {name: z for name, kind, z in given if kind in VOLTAGE_TYPES and 0 < z < np.inf}
        return [Impedances(known)] if known else []

    def apply(self, data: Floats) -> Floats:
        """With the pairs appended, and rounded as it will be stored, so that replay is exact."""
        with np.errstate(invalid="ignore", over="ignore"):
            if (self._gains != 1).any():
                data = data * self._gains
            if self._pairs:
                plus, minus = np.transpose(self._pairs)
                data = np.hstack([data, data[:, plus] - data[:, minus]])
            return np.asarray(np.asarray(data, dtype=self.info.precision), dtype=np.float64)

    def _labelled(self, source: StreamInfo, given: Sequence[str], pairs: set[str]) -> list[str]:
        labels = list(source.channels)
        if not given or (source.origin != "live" and labels[: len(given)] == list(given)):
            return labels
        inputs = [index for index, label in enumerate(labels) if label not in pairs]
        signals = [index for index in inputs if source.types[index] != "stim"]
        if len(given) not in (len(inputs), len(signals)):
            raise InputError(
                f"channels.names has {len(given)} names, but {self._holder} has "
                f"{len(signals)} channels. Give one name for each, in order."
            )
        for index, name in zip(
            inputs if len(given) == len(inputs) else signals, given, strict=True
        ):
            labels[index] = name
        return labels

    def _distinct(self, labels: list[str]) -> list[str]:
        names = distinct_names(labels, "#")
        changed = [(old, new) for old, new in zip(labels, names, strict=True) if old != new]
        if missing := [new for old, new in changed if not old.strip()]:
            self.notices.append(
                f"There are no labels for {len(missing)} channels of {self._holder}, so they are "
                f"called {listing(missing, most=3)}. Name them in order with channels.names."
            )
        if copies := [new for old, new in changed if old.strip()]:
            self.notices.append(
                f"Some labels of {self._holder} come twice, so the later ones are called "
                f"{listing(copies)}. Rename them with channels.map."
            )
        return names

    def _renamed(self, names: list[str], new_names: dict[str, str]) -> list[str]:
        renamed = list(names)
        for old, new in new_names.items():
            if (index := find_channel(old, names)) is not None:
                renamed[index] = new
            elif find_channel(new, names) is None:  # a recording has the new name already
                self._find([old], names, "map")
        return renamed

    def _find(self, wanted: Sequence[str], names: Sequence[str], setting: str) -> list[int]:
        return require_channels(
            wanted,
            names,
            user=f"The setting channels.{setting}",
            holder=self._holder,
            fix="Correct the setting.",
        )


def _retyped(name: str, old: str, kind: str) -> bool:
    return name != old and (guess_type(name) != "eeg" or guess_type(old) == kind)
