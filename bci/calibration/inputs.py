"""Choosing the channels that a decoder is fitted on."""

import numpy as np

from bci.channels import find_sensors, require_channels, why_no_sites
from bci.decoding.methods import method_for
from bci.decoding.observation import Observation
from bci.errors import InputError, listing
from bci.settings.decoder import DecoderSettings

_MOST_BAD_SHARE = 0.25


def choose_inputs(
    channels: tuple[str, ...], types: tuple[str, ...], settings: DecoderSettings
) -> tuple[list[int], list[str]]:
    """The indices that the settings ask for on this cap, and warnings."""
    eeg = [index for index, kind in enumerate(types) if kind == "eeg"]
    method = method_for(settings)
    sensors, warnings = settings.sensors or method.sensors, []
    if settings.channels:
        picks = _named(settings.channels, channels, "The decoder")
    elif settings.best_sensors or not sensors:
        picks = eeg
    else:
        labels = [channels[index] for index in eeg]
        found = find_sensors(sensors, labels, () if settings.sensors else method.spare_sensors)
        picks = [eeg[index] for index in found.values()] or eeg
        if not found:
            warnings.append(
                f"None of the preset's sensors is there, so all {len(eeg)} EEG channels are used. "
                f"{why_no_sites(labels)}".rstrip()
            )
        elif lacking := [name for name in sensors if name not in found]:
            warnings.append(
                f"Only {len(sensors) - len(lacking)} of the preset's {len(sensors)} sensors are "
                f"there. The decoder does without {listing(lacking, most=len(sensors))}."
            )
    excluded = _named(settings.exclude, channels, "decoder.exclude")
    picks = [index for index in dict.fromkeys(picks) if index not in excluded]
    if not picks:
        raise InputError(
            f"There is no EEG channel to decode from among {listing(channels)}. "
            "Name the inputs with --channels or decoder.channels."
        )
    return picks, warnings


def working_inputs(observation: Observation, picks: list[int]) -> tuple[list[int], list[str]]:
    """Without the channels that would cost the fit too much of its data, and a warning."""
    bad = observation.bad[np.isfinite(observation.position).all(axis=1)][:, picks]
    # Where every channel is bad, the moment is at fault and not the channel.
    bad = bad[~bad.all(axis=1)]
    failing = bad.sum(axis=0) > _MOST_BAD_SHARE * len(bad)
    if failing.all() or not failing.any():
        return picks, []
    names = listing(observation.channels[index] for index in np.array(picks)[failing])
    warning = (
        f"The fit leaves out {names}: flat, missing or popping for more than "
        f"{_MOST_BAD_SHARE:.0%} of the time."
    )
    return [index for index, fails in zip(picks, failing, strict=True) if not fails], [warning]


def _named(names: tuple[str, ...], channels: tuple[str, ...], user: str) -> list[int]:
    fix = "Check the names, or set channels.map."
    return require_channels(names, channels, user=user, holder="the EEG", fix=fix)
