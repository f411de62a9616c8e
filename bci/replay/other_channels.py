"""A visit's calibration, as it would have been under other `channels` settings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci.acquisition.channel_layout import ChannelLayout
from bci.dsp.muscle_power import muscle_power
from bci.engine.collector import Collected
from bci.engine.commands import Gap
from bci.engine.engine import Engine
from bci.engine.events import Steps
from bci.errors import InputError
from bci.recording.recording import Recording
from bci.settings import Settings
from bci.settings.source import ChannelSettings

_BLOCK_SECONDS = 30


def channels_in_force(recording: Recording, given: ChannelSettings) -> ChannelSettings:
    """The visit's own, with those that are given in their place."""
    changes = {name: getattr(given, name) for name in given.model_dump(exclude_defaults=True)}
    return recording.settings.channels.model_copy(update=changes)


def still_to_apply(recording: Recording, channels: ChannelSettings) -> ChannelSettings:
    """Without the names, units and pairs that the recorded samples have already."""
    own = recording.settings.channels
    if not channels.units.items() <= own.units.items():
        raise InputError(
            f"{recording.folder} holds its samples as they were scaled, so channels.units cannot "
            "be changed. Leave that setting out."
        )
    further = {
        "names": () if channels.names == own.names else channels.names,
        "map": {old: new for old, new in channels.map.items() if own.map.get(old) != new},
        "bipolar": {
            name: of for name, of in channels.bipolar.items() if own.bipolar.get(name) != of
        },
    }
    return channels.model_copy(update={**further, "units": {}})


def with_channels(
    phases: Sequence[Collected], recording: Recording, settings: Settings
) -> list[Collected]:
    """The same steps, conditioned again from the recorded samples."""
    layout = ChannelLayout(recording.info, still_to_apply(recording, settings.channels))
    info, emg = layout.info, layout.info.indices_of("emg")
    # The steps depend on the samples and the gaps alone, so no other command is needed.
    engine = Engine(settings, info, recording.path, recording.decoder_named)
    gaps = [(at.sample, command) for at, command in recording.commands if isinstance(command, Gap)]
    wanted = np.unique(np.concatenate([each.steps for each in phases]))
    signals, bad, powers = [], [], []
    for stop, gap in [*gaps, (recording.n_samples, None)]:
        for block in recording.eeg_blocks(engine.sample, stop, round(_BLOCK_SECONDS * info.sfreq)):
            if engine.step > wanted[-1]:
                break
            first, samples = engine.sample, layout.apply(block)
            power = muscle_power(samples[:, emg], info.sfreq) if emg else samples[:, :0]
            for steps in (each for each in engine.process(samples) if isinstance(each, Steps)):
                kept = np.isin(steps.first + np.arange(len(steps)), wanted)
                signals.append(steps.signals[kept])
                bad.append(steps.bad[kept])
                powers.append(power[steps.samples[kept] - first])
        if gap is not None:
            engine.apply(gap)

    def again(phase: Collected) -> Collected:
        rows = np.searchsorted(wanted, phase.steps)
        observation = replace(
            phase.observation,
            channels=engine.channels,
            types=engine.types,
            signals=np.vstack(signals)[rows],
            bad=np.vstack(bad)[rows],
            emg=dict(
                zip((info.channels[at] for at in emg), np.vstack(powers)[rows].T, strict=True)
            ),
        )
        return replace(phase, observation=observation)

    return list(map(again, phases))
