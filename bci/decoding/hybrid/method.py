"""The `hybrid` preset."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.channels import find_sensors
from bci.decoding.cued_fit import CuedFit, EyesRuledOut
from bci.decoding.fast.method import Fast
from bci.decoding.hybrid.fit import HybridFit
from bci.decoding.method import DecoderMethod, Model, ModelStream
from bci.decoding.observation import TrainingData
from bci.decoding.rhythm.cap import SENSORS, SPARE_SENSORS
from bci.decoding.rhythm.method import Rhythm
from bci.decoding.running import RunningModel
from bci.settings.decoder import DecoderSettings


@dataclass(frozen=True)
class Hybrid(DecoderMethod):
    """Steers by the rhythms and the slow potentials, each as far as it works for this person.

    The slow potentials count only where an EOG rules the eyes out.
    """

    name = "hybrid"
    title = "Rhythms and slow potentials"
    calibrated_on = "cues"

    prior: bool = True
    prior_without: Sequence[str] = ()
    """Both as for `rhythm`."""
    slow_axes: tuple[str, ...] = ()
    """Where the slow potentials may count. A calibration sets them, and a refit keeps them."""

    @property
    def warm_up(self) -> int:
        return Fast().warm_up

    def fit(self, data: TrainingData) -> Model:
        return self.cross_validated(data, DecoderSettings(), None).model()

    def cross_validated(
        self, data: TrainingData, settings: DecoderSettings, eyes_ruled_out: EyesRuledOut | None
    ) -> HybridFit:
        slow, method = CuedFit(Fast(), data, settings), self
        if eyes_ruled_out is not None:
            cleared = zip(data.axes, eyes_ruled_out(slow), strict=True)
            method = replace(self, slow_axes=tuple(axis for axis, is_clear in cleared if is_clear))
        columns = _rhythm_columns(data.channels)
        rhythms = CuedFit(self._rhythm, data.of_channels(columns), settings)
        return HybridFit(method, rhythms, columns, slow, method.slow_axes)

    def stream(self, model: Model) -> ModelStream:
        return _WeightedSum({Rhythm.name: self._rhythm, Fast.name: Fast()}, model)

    @property
    def _rhythm(self) -> Rhythm:
        return Rhythm(prior=self.prior, prior_without=self.prior_without)


class _WeightedSum:
    def __init__(self, methods: dict[str, DecoderMethod], model: Model) -> None:
        self._parts = [
            _Part(methods[name].with_parameters(part["parameters"]), part)
            for name, part in model["parts"].items()
        ]

    def process(self, signals: Floats, bad: Bools) -> Floats:
        velocity = self._parts[0].process(signals, bad)
        for part in self._parts[1:]:
            velocity += part.process(signals, bad)
        return velocity

    def gap(self) -> None:
        for part in self._parts:
            part.running.gap()


class _Part:
    def __init__(self, method: DecoderMethod, part: Model) -> None:
        self._columns: Ints = part["columns"]
        self._weights = np.diag(part["weights"])  # a product is quicker than a broadcast
        self._are_in_order = np.array_equal(self._columns, np.arange(len(self._columns)))
        self.running = RunningModel(method, part["model"], len(self._weights))

    def process(self, signals: Floats, bad: Bools) -> Floats:
        if not (self._are_in_order and len(self._columns) == signals.shape[1]):
            signals, bad = signals.take(self._columns, 1), bad.take(self._columns, 1)
        # The sum is held to the contract as a whole, so each part need not be.
        velocity: Floats = self.running.stream.process(signals, bad).dot(self._weights)
        return velocity


def _rhythm_columns(channels: Sequence[str]) -> list[int]:
    """Those that `rhythm` would choose on this cap."""
    return list(find_sensors(SENSORS, channels, SPARE_SENSORS).values() or range(len(channels)))
