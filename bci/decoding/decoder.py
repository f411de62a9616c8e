"""A fitted decoder, and running it on a stream."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bci.arrays import Floats
from bci.channels import find_channel, require_channels
from bci.clock import STEP_RATE
from bci.decoding.method import DecoderMethod, Model, StageStream
from bci.decoding.running import RunningModel
from bci.dsp.conditioner import Conditioner
from bci.dsp.missing import HoldMissing
from bci.dsp.reference import Reference, Referencing
from bci.dsp.resample import Resampler
from bci.dsp.stage import Chain, Linear, Stage
from bci.errors import InputError
from bci.settings.protocol import GuardSettings


@dataclass(frozen=True, eq=False)
class Decoder:
    """A fitted decoder, from `bci.calibrate` or `bci.load_decoder`.

    - `channels` are its inputs and `axes` its outputs, in order.
    - `calibration` is what its fit reported, as `bci calibrate --json` prints it.
    - `method` is the `DecoderMethod`, and `model` what that method's fit returned.
    - `eye_projection` is (channels, channels) or None. Applied first, it takes the eyes out.
    - `reference` is None unless it was fitted with `channels.reference`. Then its stream takes
      that off by itself, and the last `reference_only` of `channels` serve for nothing else.

    `stream(sfreq)` runs it, and `save(path)` stores it.
    """

    method: DecoderMethod
    channels: list[str]
    axes: list[str]
    model: Model
    eye_projection: Floats | None = None
    calibration: Mapping[str, Any] = field(default_factory=dict)
    reference: Reference | None = None
    reference_only: int = 0

    @property
    def model_channels(self) -> list[str]:
        """Those of `channels` that the model and the eye projection take."""
        return self.channels[: len(self.channels) - self.reference_only]

    @property
    def weights(self) -> Floats:
        """(channels, features, axes), where the method is linear."""
        return self._array("weights")

    @property
    def intercept(self) -> Floats:
        """(axes,), where the method is linear."""
        return self._array("intercept")

    def stream(self, sfreq: float) -> "DecoderStream":
        """A fresh run on EEG at `sfreq` Hz. Give its `process` each block in turn."""
        return DecoderStream(self, sfreq)

    def save(self, path: str | Path) -> None:
        """Write a file for `bci.load_decoder` or `bci run --decoder`. It never overwrites."""
        from bci.decoding.storage import save_decoder

        save_decoder(self, Path(path))

    def start(self) -> RunningModel:
        """A fresh run on the engine's signals: at 100 Hz, finite, and with bad channels marked."""
        return RunningModel(self.method, self.model, len(self.axes), self.eye_projection)

    def stage(self) -> Stage:
        """A fresh run on such signals, where there is no gap and no bad channel."""
        stream = self.method.stream(self.model)
        if not isinstance(stream, StageStream):
            return self.start()
        projection = self.eye_projection
        return stream.stage if projection is None else Chain(Linear(projection), stream.stage)

    def inputs_among(self, available: Sequence[str], holder: str) -> list[int]:
        """The indices of its `model_channels`, or an error that says what `holder` lacks."""
        return require_channels(
            self.model_channels,
            available,
            user="The decoder",
            holder=holder,
            fix="Calibrate again, or set channels.map.",
        )

    def referenced(self, reference: Reference | None) -> "Decoder":
        """As fitted on signals that had this reference taken off."""
        if reference is None:
            return self
        own = self.model_channels
        more = [name for name in reference.electrodes if find_channel(name, own) is None]
        return replace(self, channels=own + more, reference=reference, reference_only=len(more))

    def _array(self, name: str) -> Floats:
        if name not in self.model:
            raise AttributeError(f'The decoder "{self.method.name}" has no {name}. See its model.')
        return np.asarray(self.model[name])


class DecoderStream:
    """One run of a decoder, with its filters' state."""

    def __init__(self, decoder: Decoder, sfreq: float) -> None:
        self._decoder, self._sfreq = decoder, sfreq
        self._channels = len(decoder.channels)
        self._running = decoder.start()
        self._decode = self._from_the_start()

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
        return self._decode(samples)

    def gap(self) -> None:
        """Say that the next block does not follow on from the last, so that filters start anew."""
        self._running.gap()
        self._decode = self._from_the_start()

    def _from_the_start(self) -> Callable[[Floats], Floats]:
        decoder, inputs = self._decoder, len(self._decoder.model_channels)
        stages: list[Stage] = []
        if decoder.reference is not None:
            stages += Referencing(decoder.reference, decoder.channels, self._sfreq), _First(inputs)
        if decoder.method.guarded:
            conditioner = Conditioner(self._sfreq, ["eeg"] * inputs, GuardSettings())
            return Chain(*stages, _Guarded(conditioner, self._running)).process
        resampler = [] if self._sfreq == STEP_RATE else [Resampler(self._sfreq)]
        is_chain = isinstance(decoder.method.stream(decoder.model), StageStream)
        running = decoder.stage() if is_chain else self._running
        return Chain(*stages, HoldMissing(inputs), *resampler, running).process


@dataclass(frozen=True)
class _First:
    channels: int

    def process(self, block: Floats) -> Floats:
        return block[:, : self.channels]


@dataclass(frozen=True)
class _Guarded:
    conditioner: Conditioner
    running: RunningModel

    def process(self, block: Floats) -> Floats:
        conditioned = self.conditioner.process(block)
        return self.running.process(conditioned.signals, conditioned.bad)
