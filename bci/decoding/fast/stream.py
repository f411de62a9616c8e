"""`fast` online: the bands, through the adaptive filters, calmed and smoothed."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Bools, Floats
from bci.clock import steps
from bci.decoding.fast.adaptive_filter import SAMPLE_SECONDS, AdaptiveFilter
from bci.decoding.fast.calming import Calming, strength_of
from bci.decoding.method import Model
from bci.dsp.filters import low_pass
from bci.dsp.running_means import rate_of

FRAME = 60
"""Steps between two changes of the spatial filters."""
_SETTLING_FRAMES = 5
"""After a start the slow bands are not yet what they will be, and teach the filters nothing."""
_SAMPLE_STEPS = steps(SAMPLE_SECONDS)
COVARIANCE_SMOOTHING_SECONDS = 0.15
TRAVEL_SECONDS = 4.0
"""The memory of the recent travel, which is the leaky sum of the velocity."""
OUTPUT_CUTOFF_HZ, OUTPUT_ORDER = 4.0, 2


def factors_of(weights: Floats) -> tuple[Floats, Floats]:
    """(channels, bands, axes) → the spatial filters (axes, channels) and mixes (axes, bands)."""
    sizes = np.linalg.norm(weights, axis=0).T
    return weights.sum(axis=1).T, sizes / np.maximum(sizes.sum(axis=1, keepdims=True), 1e-300)


class SteadyStream:
    """A frame's filtering in time is one matrix, on its signals and on the state before it.

    Frames lie at fixed places in the stream, and one that is not yet full is worked out in full
    all the same, so even the rounding does not depend on the blocks. It has no use for the marks
    of bad channels: the adaptive filters find those by themselves.
    """

    def __init__(self, memories: Sequence[float], model: Model) -> None:
        spatial, self._mixes = factors_of(model["weights"])
        self._rates = rate_of(memories)[:, None]
        strength = strength_of(model["resting_travel"], model["steering_travel"])
        self._filter = AdaptiveFilter(spatial, model["covariance"], strength)
        self._calming = Calming(model["resting_travel"], strength)
        self._samples = np.zeros((FRAME // _SAMPLE_STEPS, spatial.shape[1]))
        self._matrices: dict[int, tuple[Floats, Floats, Floats]] = {}
        self.gap()

    def gap(self) -> None:
        """What the spatial filters have learnt still holds."""
        axes, channels = self._filter.spatial.shape
        self._work = np.zeros((FRAME + len(self._rates) + 1 + axes, channels))
        """The frame's signals, then the running means, the covariance's band and the travels."""
        self._calming.gap()
        self._smoothing = low_pass(OUTPUT_CUTOFF_HZ, OUTPUT_ORDER)
        self._filled = self._age = 0
        self._unsettled = _SETTLING_FRAMES
        self._to_parts, self._to_samples, self._to_next = self._matrices_now()

    def process(self, signals: Floats, bad: Bools) -> Floats:
        room = FRAME - self._filled
        if len(signals) <= room:
            return self._fill(signals)
        return np.vstack(
            [self._fill(part) for part in np.split(signals, range(room, len(signals), FRAME))]
        )

    def _fill(self, signals: Floats) -> Floats:
        start, stop = self._filled, self._filled + len(signals)
        self._work[start:stop] = signals
        parts = np.vecdot(self._to_parts[start:stop], self._filter.spatial.dot(self._work.T))
        surprises = [0.0] * len(signals)
        for index in range(start // _SAMPLE_STEPS, stop // _SAMPLE_STEPS):
            sample = self._to_samples[index].dot(self._work, out=self._samples[index])
            surprises[(index + 1) * _SAMPLE_STEPS - 1 - start] = self._filter.surprise(sample)
        velocity = self._smoothing.process(self._calming.process(parts, surprises))
        self._filled = stop % FRAME
        if stop == FRAME:
            self._end_frame()
        return velocity

    def _end_frame(self) -> None:
        self._work[FRAME:] = self._to_next.dot(self._work)
        if self._unsettled:
            self._unsettled -= 1
        else:
            self._filter.learn(self._samples)
        if self._age * self._rates.min() < 1:
            self._age += FRAME
            self._to_parts, self._to_samples, self._to_next = self._matrices_now()

    def _matrices_now(self) -> tuple[Floats, Floats, Floats]:
        if self._age not in self._matrices:
            made = self._matrices[self._age] = _frame_matrices(self._rates, self._mixes, self._age)
            made[0][:, -1] *= self._calming.travel_scale[:, None]
        return self._matrices[self._age]


def _frame_matrices(rates: Floats, mixes: Floats, age: int) -> tuple[Floats, Floats, Floats]:
    """What each row of the work adds to the output, the covariance's samples and the next state.

    The first is (steps, 2, axes, rows), for `Calming`. `age` counts the steps before, as
    `RunningMeans` does.
    """
    rows = np.eye(FRAME + len(rates) + 1 + len(mixes))
    inputs, means, smooth, travel = np.split(rows, np.cumsum([FRAME, len(rates), 1]))
    smoothing, leak = rate_of([COVARIANCE_SMOOTHING_SECONDS, TRAVEL_SECONDS])
    shared_mix = mixes.mean(axis=0)
    parts, samples = np.empty((FRAME, 2, *travel.shape)), []
    for step, new in enumerate(inputs):
        # The first mean of all is the first sample, so no band passes an offset.
        means = means + np.maximum(rates, 1 / (age + step + 1)) * (new - means)
        bands = means[0] - means[1:]
        parts[step, 0] = velocity = mixes @ bands
        parts[step, 1] = travel = (1 - leak) * travel + velocity
        smooth = smooth + smoothing * (shared_mix @ bands - smooth)
        samples.append(smooth)
    sampled = np.vstack(samples[_SAMPLE_STEPS - 1 :: _SAMPLE_STEPS])
    return parts, sampled, np.vstack((means, smooth, travel))
