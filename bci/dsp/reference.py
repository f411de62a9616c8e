"""Taking a new reference off the EEG before it is decoded."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci.arrays import Bools, Floats
from bci.channels import require_channels
from bci.dsp.missing import HoldMissing, is_missing
from bci.settings.source import ChannelSettings

_FLAT_SECONDS = 0.5
_FEW_ELECTRODES = 2
"""A reference of so few is lost with any one of them."""


@dataclass(frozen=True)
class Reference:
    electrodes: tuple[str, ...]
    """Their mean is taken off."""
    targets: tuple[str, ...]
    """The channels that it is taken off."""


def chosen_reference(
    channels: Sequence[str], types: Sequence[str], settings: ChannelSettings
) -> Reference | None:
    """What `channels.reference` means on this cap. EOG and bipolar pairs stay as they are."""
    typed = zip(channels, types, strict=True)
    eeg = tuple(name for name, kind in typed if kind == "eeg" and name not in settings.bipolar)
    electrodes = eeg if settings.is_average_reference else settings.reference
    return Reference(electrodes, eeg) if electrodes and eeg else None


class Referencing:
    """Takes blocks of all of `channels` at the amplifier's rate. With no reference they pass."""

    def __init__(self, reference: Reference | None, channels: Sequence[str], sfreq: float) -> None:
        electrodes, targets = (reference.electrodes, reference.targets) if reference else ((), ())
        self._electrodes = require_channels(
            electrodes,
            channels,
            user="The reference",
            holder="the EEG",
            fix="Correct channels.reference.",
        )
        self._targets = [at for at, name in enumerate(channels) if name in targets]
        self._hold = HoldMissing(len(electrodes))
        self._flat_samples = round(_FLAT_SECONDS * sfreq)
        self._last = np.full((1, len(self._targets)), np.nan)
        self._still = np.zeros(len(self._targets), dtype=np.int64)

    def process(self, block: Floats) -> Floats:
        if not self._electrodes or not len(block):
            return block
        given, targets = block.take(self._electrodes, axis=1), block.take(self._targets, axis=1)
        mean = np.ascontiguousarray(self._hold.process(given)).mean(axis=1, keepdims=True)
        if len(self._electrodes) <= _FEW_ELECTRODES:
            mean[is_missing(given).any(axis=1)] = np.nan
        referenced = block.copy()
        # A dead electrode would otherwise come to life as the reference's mirror image.
        referenced[:, self._targets] = np.where(self._is_flat(targets), np.nan, targets - mean)
        return referenced

    def _is_flat(self, targets: Floats) -> Bools:
        moved = targets != np.vstack((self._last, targets[:-1]))
        rows = np.arange(1, len(targets) + 1)[:, None]
        still = rows - np.maximum.accumulate(np.where(moved, rows, -self._still), axis=0)
        self._last, self._still = targets[-1:], still[-1]
        return np.asarray(still >= self._flat_samples)
