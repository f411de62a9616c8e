"""The `hybrid` preset."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bci.arrays import Bools, Floats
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
        self._parts = []
        for name, part in model["parts"].items():
            method = methods[name].with_parameters(part["parameters"])
            running = RunningModel(method, part["model"], len(part["weights"]))
            self._parts.append((running, part["columns"], part["weights"]))

    def process(self, signals: Floats, bad: Bools) -> Floats:
        first, *others = (
            weights * running.process(signals.take(columns, 1), bad.take(columns, 1))
            for running, columns, weights in self._parts
        )
        velocity: Floats = sum(others, first)
        return velocity

    def gap(self) -> None:
        for running, _, _ in self._parts:
            running.gap()


def _rhythm_columns(channels: Sequence[str]) -> list[int]:
    """Those that `rhythm` would choose on this cap."""
    return list(find_sensors(SENSORS, channels, SPARE_SENSORS).values() or range(len(channels)))
