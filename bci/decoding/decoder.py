"""A fitted decoder, and running it on a stream."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bci.arrays import Floats
from bci.channels import require_channels
from bci.clock import STEP_RATE
from bci.decoding.method import Method
from bci.dsp.missing import HoldMissing
from bci.dsp.resample import Resampler
from bci.dsp.stage import Chain, Linear, Stage
from bci.errors import InputError


class DecoderStream:
    """One run of a decoder, with its filters' state."""

    def __init__(self, chain: Stage, channels: int) -> None:
        self._chain = chain
        self._channels = channels

    def process(self, block: ArrayLike) -> Floats:
        """(samples, channels) in µV → (steps, axes) in cm/s at gain 1, one row per 10 ms.

        Causal. How the input is cut into blocks does not change the result. A missing value
        counts as its channel's last good one.
        """
        samples = np.asarray(block, dtype=np.float64)
        if samples.shape == (0,):
            samples = samples.reshape(0, self._channels)
        if samples.ndim != 2 or samples.shape[1] != self._channels:
            raise InputError(
                f"The decoder takes blocks of shape (samples, {self._channels}), but got "
                f"{samples.shape}. Give one column for each of decoder.channels, in that order."
            )
        return self._chain.process(samples)


@dataclass(frozen=True, eq=False)
class Decoder:
    method: Method
    channels: list[str]
    """The input channels, in order."""
    axes: list[str]
    weights: Floats
    """(channels, features, axes)."""
    intercept: Floats
    eye_projection: Floats | None = None
    """(channels, channels). Applied first, it removes what the eyes add to the EEG."""
    calibration: Mapping[str, Any] = field(default_factory=dict)
    """What its fit reported."""

    def stream(self, sfreq: float) -> DecoderStream:
        """A fresh run on EEG at `sfreq` Hz."""
        resampler = [] if sfreq == STEP_RATE else [Resampler(sfreq)]
        chain = Chain(HoldMissing(len(self.channels)), *resampler, self.stage())
        return DecoderStream(chain, len(self.channels))

    def stage(self) -> Stage:
        """A fresh run on EEG that is already at 100 Hz and has no missing value."""
        chain = self.method.stage(self.weights, self.intercept)
        return chain if self.eye_projection is None else Chain(Linear(self.eye_projection), chain)

    def inputs_among(self, available: Sequence[str], holder: str) -> list[int]:
        return require_channels(
            self.channels,
            available,
            user="The decoder",
            holder=holder,
            fix="Calibrate again, or set channels.map.",
        )
