"""How good each electrode's signal is, from a second of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bci.arrays import Bools, Floats
from bci.dsp.missing import is_missing

Status = Literal["ok", "missing", "flat", "railed", "pop", "mains", "noisy"]

FLAT_MICROVOLTS = 0.05
RAIL_MICROVOLTS = 3000.0
"""A flat line this far from zero is an amplifier at the end of its range."""
NOISY_MICROVOLTS = 100.0
MAINS_MICROVOLTS = 20.0
_MAINS_HZ = (50, 60)
_EYES_HZ = 10
_MOST_BLINK_MICROVOLTS = 250.0
"""As the RMS of a second."""


@dataclass(frozen=True)
class ChannelQuality:
    status: Status
    rms: float
    """µV, without offset and drift."""


def assess(window: Floats, sfreq: float, near_eyes: Sequence[int] = ()) -> list[ChannelQuality]:
    """`window` is (samples, channels) in µV, as received. Channels `near_eyes` may blink."""
    missing = np.asarray(is_missing(window).any(axis=0))
    window = np.where(missing, 0.0, window)
    time = np.arange(len(window)) / sfreq
    ramp = time - time.mean()
    signal = window - window.mean(axis=0)
    signal -= np.outer(ramp, ramp @ signal / (ramp @ ramp))
    rms = np.sqrt(np.mean(signal**2, axis=0))
    mains = np.zeros_like(rms)
    for hz in _MAINS_HZ:
        if hz < sfreq / 2:
            waves = np.array([np.sin(2 * np.pi * hz * time), np.cos(2 * np.pi * hz * time)])
            mains = np.maximum(mains, np.hypot(*(waves @ signal)) * np.sqrt(2) / len(window))
    flat = rms < FLAT_MICROVOLTS
    high, low = window.max(axis=0), window.min(axis=0)
    at_limit = np.mean((window == high) | (window == low), axis=0) > 0.25
    railed = (flat | at_limit) & (np.maximum(high, -low) > RAIL_MICROVOLTS)
    noise = rms.copy()
    if near := [index for index in near_eyes if rms[index] < _MOST_BLINK_MICROVOLTS]:
        quick = np.fft.rfft(signal[:, near], axis=0)[round(_EYES_HZ * len(window) / sfreq) :]
        noise[near] = np.sqrt(2 * np.sum(np.abs(quick) ** 2, axis=0)) / len(window)
    faults: dict[Status, Bools] = {
        "missing": missing,
        "railed": railed,
        "flat": flat,
        "mains": mains > MAINS_MICROVOLTS,
        "noisy": noise > NOISY_MICROVOLTS,
    }
    return [
        ChannelQuality(next((name for name, at in faults.items() if at[index]), "ok"), float(size))
        for index, size in enumerate(rms)
    ]
