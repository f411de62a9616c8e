"""Running a model on conditioned signals, and holding its stream to the contract."""

import numpy as np

from bci.arrays import Bools, Floats
from bci.decoding.method import DecoderMethod, Model
from bci.decoding.observation import TrainingData
from bci.dsp.stage import Linear
from bci.errors import BciError


class RunningModel:
    """Takes blocks of any length at 100 Hz, and always gives a finite velocity."""

    def __init__(
        self, method: DecoderMethod, model: Model, axes: int, eye_projection: Floats | None = None
    ) -> None:
        self._method, self._model, self._axes = method, model, axes
        self._correction = None if eye_projection is None else Linear(eye_projection)
        self.stream = method.stream(model)

    def process(self, signals: Floats, bad: Bools | None = None) -> Floats:
        """(steps, channels) in µV → (steps, axes) in cm/s. By default, no channel is bad."""
        if not len(signals):
            return np.empty((0, self._axes))
        if bad is None:
            bad = np.zeros(signals.shape, dtype=bool)
        if self._correction is not None:
            signals = self._correction.process(signals)
        velocity = np.asarray(self.stream.process(signals, bad), dtype=np.float64)
        if velocity.shape != (len(signals), self._axes):
            raise BciError(
                f'The decoder "{self._method.name}" gave a velocity of shape {velocity.shape}, '
                f"where {(len(signals), self._axes)} was due. Its author can find the fault with "
                "bci.check_decoder."
            )
        # The cursor adds its velocity up, so one NaN would lose it for good.
        if not np.isfinite(np.vdot(velocity, velocity)):
            velocity = np.where(np.isfinite(velocity), velocity, 0.0)
        return velocity

    def gap(self) -> None:
        """Samples were lost, and the signals start again from 0."""
        if hasattr(self.stream, "gap"):
            self.stream.gap()
        else:
            self.stream = self._method.stream(self._model)

    def through(self, data: TrainingData) -> Floats:
        """The velocity over all stretches, with a gap after each."""
        decoded = []
        for stretch in data.stretches:
            decoded.append(self.process(stretch.signals - stretch.signals[0], stretch.bad))
            self.gap()
        return np.vstack(decoded)
