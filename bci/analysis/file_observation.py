"""An observation from a file that was recorded elsewhere."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bci.arrays import Floats
from bci.channels import find_channel
from bci.decoding.observation import Observation, position_at
from bci.dsp.conditioner import CONDITIONED_TYPES, Conditioner
from bci.errors import InputError
from bci.formats.signals import microvolts, segments
from bci.settings import Settings

if TYPE_CHECKING:
    from mne.io import BaseRaw

_BLOCK_SECONDS = 30


def observe_file(
    raw: "BaseRaw", position: Floats, axes: Sequence[str], settings: Settings
) -> Observation:
    """The file's EEG through the live front end, which starts anew at each marked boundary."""
    sfreq = raw.info["sfreq"]
    names, types = _described(raw, axes, settings)
    picks = [index for index, kind in enumerate(types) if kind in CONDITIONED_TYPES]
    if not picks:
        raise InputError("The file has no EEG channel. Name the inputs with --channels.")
    kinds = tuple(types[index] for index in picks)
    signals, bad, positions, starts = [], [], [], []
    for segment in segments(raw):
        conditioner = Conditioner(sfreq, kinds, settings.guard)
        for start in range(segment.start, segment.stop, block := int(_BLOCK_SECONDS * sfreq)):
            steps = conditioner.process(
                microvolts(raw, picks, start, min(start + block, segment.stop))
            )
            rows = start - segment.start + steps.rows + steps.fractions - conditioner.delay * sfreq
            signals.append(steps.signals)
            bad.append(steps.bad)
            positions.append(position_at(position[segment], rows))
            starts.append(np.arange(len(rows)) + start == segment.start)
    if not signals:
        raise InputError("The whole file is marked as bad. Remove its BAD annotations.")
    return Observation(
        tuple(names[index] for index in picks),
        kinds,
        np.vstack(signals),
        np.vstack(bad),
        np.vstack(positions),
        np.concatenate(starts),
        tuple(axes),
    )


def _described(
    raw: "BaseRaw", axes: Sequence[str], settings: Settings
) -> tuple[list[str], list[str]]:
    names, types = list(raw.ch_names), list(raw.get_channel_types())

    def indices(wanted: Sequence[str]) -> list[int]:
        return [index for name in wanted if (index := find_channel(name, names)) is not None]

    for index in indices(raw.info["bads"]):
        types[index] = "misc"
    # Many formats call every channel EEG. A position among the inputs would decode itself.
    kinematics = indices(axes)
    for old, new in settings.channels.map.items():
        for index in indices([old]):
            names[index] = new
    for index in indices(settings.decoder.channels):
        if index in kinematics:
            raise InputError(f"{names[index]} cannot be both an input and a position. Choose one.")
        types[index] = "eog" if types[index] == "eog" else "eeg"
    for kind, chosen in (
        ("eog", indices(settings.channels.eog)),
        ("emg", indices(settings.channels.emg)),
        ("misc", kinematics),
    ):
        for index in chosen:
            types[index] = kind
    return names, types
