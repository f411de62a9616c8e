"""`fast` online: the bands, through the adaptive filters, calmed and smoothed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bci.arrays import Bools, Floats
from bci.decoding.fast.adaptive_filter import AdaptiveFilter
from bci.decoding.fast.calming import Calming, strength_of
from bci.decoding.fast.frame_matrices import FRAME, SAMPLE_STEPS, frame_matrices
from bci.decoding.method import Model
from bci.dsp.filters import butterworth, frame_matrix
from bci.dsp.running_means import rate_of
from bci.dsp.stage import KeepsViews

_LEARNING_STEPS = 3 * FRAME
"""Between two changes of the spatial filters."""
_SETTLING_STEPS = 5 * _LEARNING_STEPS
"""After a start the slow bands are not yet what they will be, and teach the filters nothing."""
OUTPUT_CUTOFF_HZ, OUTPUT_ORDER = 4.0, 2


def factors_of(weights: Floats) -> tuple[Floats, Floats]:
    """(channels, bands, axes) → the spatial filters (axes, channels) and mixes (axes, bands)."""
    sizes = np.linalg.norm(weights, axis=0).T
    return weights.sum(axis=1).T, sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)


class SteadyStream(KeepsViews):
    """A frame's filtering in time is one matrix, on its signals and on the state before it.

    Frames lie at fixed places in the stream, and one that is not yet full is worked out in full
    all the same, so even the rounding does not depend on the blocks. It has no use for the marks
    of bad channels: the adaptive filters find those by themselves.
    """

    def __init__(self, memories: Sequence[float], model: Model) -> None:
        spatial, self._mixes = factors_of(model["weights"])
        self._axes, channels = spatial.shape
        self._memories = tuple(memories)
        self._longest_memory_steps = float(1 / rate_of(memories).min())
        strength = strength_of(model["resting_travel"], model["steering_travel"])
        self._filter = AdaptiveFilter(spatial, model["covariance"], strength)
        self._calming = Calming(model["resting_travel"], strength)
        self._smoothing = frame_matrix(butterworth(OUTPUT_CUTOFF_HZ, OUTPUT_ORDER), FRAME)
        self._rows = np.zeros((FRAME + len(memories) + 1 + self._axes, channels))
        """As `frame_matrices` takes them."""
        self._filtered = np.zeros((self._axes, len(self._rows)))
        self._parts = np.zeros((FRAME, 2 * self._axes))
        self._calmed = np.zeros((len(self._smoothing), self._axes))
        """The frame's calmed velocities, and then the state of their low-pass."""
        self._samples = np.zeros((_LEARNING_STEPS // SAMPLE_STEPS, channels))
        self._make_views()
        self.gap()

    def gap(self) -> None:
        """What the spatial filters have learnt still holds."""
        self._rows[:] = self._calmed[:] = 0.0
        self._calming.gap()
        self._filled = self._age = self._sampled = 0
        self._take_matrices()

    def process(self, signals: Floats, bad: Bools) -> Floats:
        start = self._filled
        stop = start + len(signals)
        if stop > FRAME:
            return self._in_frames(signals, bad)
        self._rows[start:stop] = signals
        self._filter.spatial.dot(self._columns, self._filtered)
        self._to_parts.dot(self._flat_filtered, self._flat_parts)
        surprises = [0.0] * (stop - start)
        for index in range(start // SAMPLE_STEPS, stop // SAMPLE_STEPS):
            sample = self._to_samples[index].dot(self._rows, self._samples[self._sampled])
            surprises[(index + 1) * SAMPLE_STEPS - 1 - start] = self._filter.surprise(sample)
            self._sampled += 1
        calmed = self._calming.process(self._parts[start:stop].tolist(), surprises)
        self._flat_calmed[start * self._axes : stop * self._axes] = calmed
        smoothed: Floats = self._smoothing.dot(self._calmed)
        self._filled = stop % FRAME
        if stop == FRAME:
            self._calmed[FRAME:] = smoothed[FRAME:]
            self._end_frame()
        return smoothed[start:stop]

    def _in_frames(self, signals: Floats, bad: Bools) -> Floats:
        edges = pairwise([0, *range(FRAME - self._filled, len(signals), FRAME), len(signals)])
        return np.concatenate([self.process(signals[start:stop], bad) for start, stop in edges])

    def _end_frame(self) -> None:
        self._rows[FRAME:] = self._to_next.dot(self._rows)
        were_young = self._age < self._longest_memory_steps
        self._age += FRAME
        if were_young:
            self._take_matrices()
        if self._sampled == len(self._samples):
            self._sampled = 0
            if self._age > _SETTLING_STEPS:
                self._filter.learn(self._samples)

    def _take_matrices(self) -> None:
        self._to_parts, self._to_samples, self._to_next = frame_matrices(
            self._memories, self._mixes, self._calming.travel_scale, self._age
        )

    def _make_views(self) -> None:
        self._columns, self._flat_filtered = self._rows.T, self._filtered.ravel()
        self._flat_parts, self._flat_calmed = self._parts.ravel(), self._calmed.ravel()
