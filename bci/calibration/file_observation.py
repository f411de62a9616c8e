"""An observation from a file that was recorded elsewhere."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import StreamInfo
from bci.acquisition.sources.file import file_info
from bci.arrays import Floats
from bci.channels import find_channel
from bci.clock import STEP_RATE
from bci.decoding.observation import Observation, position_at
from bci.dsp.conditioner import CONDITIONED_TYPES, Conditioner
from bci.dsp.muscle_power import muscle_power
from bci.dsp.reference import Referencing, chosen_reference
from bci.errors import InputError
from bci.formats.blocks import Progress
from bci.formats.signals import microvolts, segments
from bci.settings import Settings

if TYPE_CHECKING:
    from mne.io import BaseRaw

_BLOCK_SECONDS = 30


def observe_file(
    raw: "BaseRaw",
    position: Floats,
    axes: Sequence[str],
    settings: Settings,
    progress: Progress | None = None,
) -> Observation:
    """The file's EEG through the live front end, which starts anew at each marked boundary."""
    sfreq = raw.info["sfreq"]
    columns = _signal_columns(raw, axes, settings)
    layout = ChannelLayout(_stream_info(raw, columns), settings.channels)
    names, types = layout.info.channels, _with_named_inputs(layout.info, settings)
    picks = [index for index, kind in enumerate(types) if kind in CONDITIONED_TYPES]
    if not picks:
        raise InputError("The file has no EEG channel. Name the inputs with --channels.")
    kinds = tuple(types[index] for index in picks)
    reference = chosen_reference(names, types, settings.channels)
    # Filled in place: a long file's freed pieces would stay in memory all through the fit.
    room = sum(math.ceil((at.stop - at.start) * STEP_RATE / sfreq) + 1 for at in segments(raw))
    signals, count = np.empty((room, len(picks))), 0
    bad, positions, starts = [], [], []
    emg, powers = [index for index, kind in enumerate(types) if kind == "emg"], []
    for segment in segments(raw):
        conditioner = Conditioner(sfreq, kinds, settings.guard)
        referencing = Referencing(reference, names, sfreq)
        for start in range(segment.start, segment.stop, block := int(_BLOCK_SECONDS * sfreq)):
            samples = microvolts(raw, columns, start, min(start + block, segment.stop))
            samples = layout.apply(samples)
            steps = conditioner.process(referencing.process(samples)[:, picks])
            if emg:
                powers.append(muscle_power(samples[:, emg], sfreq)[steps.rows])
            rows = start - segment.start + steps.rows + steps.fractions - conditioner.delay * sfreq
            signals[count : count + len(rows)] = steps.signals
            count += len(rows)
            bad.append(steps.bad)
            near = max(start - segment.start - block, 0)
            positions.append(position_at(position[segment][near : near + 3 * block], rows - near))
            starts.append(np.arange(len(rows)) + start == segment.start)
            if progress:
                progress(start + len(samples), raw.n_times)
    if not count:
        raise InputError("The whole file is marked as bad. Remove its BAD annotations.")
    return Observation(
        tuple(names[index] for index in picks),
        kinds,
        signals[:count],
        np.vstack(bad),
        np.vstack(positions),
        np.concatenate(starts),
        tuple(axes),
        emg={names[at]: np.vstack(powers)[:, column] for column, at in enumerate(emg)},
    )


def _signal_columns(raw: "BaseRaw", axes: Sequence[str], settings: Settings) -> list[int]:
    """Many formats call every channel EEG. A position among the inputs would decode itself."""
    kinematics = _indices(axes, raw.ch_names)
    for index in _indices(settings.decoder.channels, raw.ch_names):
        if index in kinematics:
            name = raw.ch_names[index]
            raise InputError(f"{name} cannot be both an input and a position. Choose one.")
    return [index for index in range(len(raw.ch_names)) if index not in kinematics]


def _stream_info(raw: "BaseRaw", columns: Sequence[int]) -> StreamInfo:
    info = file_info(raw, "file", columns)
    typed = zip(info.channels, info.types, strict=True)
    return replace(
        info, types=tuple("misc" if n in raw.info["bads"] else kind for n, kind in typed)
    )


def _with_named_inputs(info: StreamInfo, settings: Settings) -> list[str]:
    """The types. An input is EEG whatever the file calls it, unless the settings say otherwise."""
    types = list(info.types)
    declared = _indices([*settings.channels.emg, *settings.channels.misc], info.channels)
    for index in _indices(settings.decoder.channels, info.channels):
        if index not in declared and types[index] != "eog":
            types[index] = "eeg"
    return types


def _indices(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    return [index for name in wanted if (index := find_channel(name, names)) is not None]
