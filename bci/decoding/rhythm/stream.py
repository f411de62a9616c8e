"""The fitted model at work, in plain NumPy."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import linalg

from bci.arrays import Bools, Floats
from bci.clock import STEP_RATE
from bci.decoding.method import Model
from bci.decoding.rhythm.cap_watch import CapWatch
from bci.decoding.rhythm.covariances import band_sections
from bci.dsp.filters import frame_matrix

POWER_KEPT = math.exp(-1 / (0.25 * STEP_RATE))
"""What is left of the running power after a step."""
POWER_FLOOR = 0.02
"""Of a filter's usual power. Without it, a moment of silence would count for ever more."""
HALF_TRUST = 3.0
"""The mean surprise, in multiples of the usual, at which the velocity is halved."""
TRUST_STEEPNESS = 6
FRAME = 10

_CENTRE_SECONDS = 60.0
_CENTRE_START_SECONDS = 20.0
_LEVEL_SHARE = 0.7
"""Of the difference between rest and movement, this much is not taken for a slow change."""
_MOST_LOGIT = 600.0


class RhythmStream:
    """Band-pass, spatial filters, running power, logarithm, softmax, velocity.

    Frames of 0.1 s lie at fixed places in the stream, and one that is not yet full is worked out
    in full all the same. The stream adapts only where a frame ends. So not even the rounding
    depends on the blocks.
    """

    def __init__(self, model: Model) -> None:
        self._watch = CapWatch(model)
        self._band_pass = _band_pass_matrix(model["bands"])
        self._smoothing = _smoothing_matrix()
        self._weights = model["weights"].reshape(-1, len(model["centre"]))
        # Against the first cue, so that the odds never all round to 0.
        self._slopes = model["slopes"] - model["slopes"][:, :1]
        self._biases = model["biases"] - model["biases"][0]
        self._levels = _LEVEL_SHARE * model["levels"]
        self._to_logits = self._weights @ self._slopes
        ones = np.ones(len(self._biases))  # this column gives the sum of the odds
        self._moving = np.column_stack((model["velocities"], ones))
        self._standing_still = np.column_stack((0 * model["velocities"], ones))
        self._centre = np.array(model["centre"])
        self._centre_seconds = _CENTRE_START_SECONDS
        self._channels = model["filters"].shape[1]
        self.gap()

    def gap(self) -> None:
        """The filters start anew. What was learnt of slow changes and electrodes is kept."""
        # The frame's steps, and then the filters' state.
        self._signals = np.zeros((self._band_pass.shape[1], self._channels))
        # The frame's squares, then the running power before it, then what is added to all.
        self._squares = np.ones((FRAME + 2, len(self._weights) + self._channels))
        self._squares[FRAME] = self._watch.level
        self._flagged: Bools | None = None
        self._filled = 0
        self._fresh = True
        self._prepare_frame()

    def process(self, signals: Floats, bad: Bools) -> Floats:
        if self._fresh:
            self._origin, self._fresh = signals[0].copy(), False
        room = FRAME - self._filled
        if len(signals) <= room:
            return self._fill(signals, bad)
        edges = [0, *range(room, len(signals), FRAME), len(signals)]
        parts = map(slice, edges, edges[1:])
        return np.concatenate([self._fill(signals[part], bad[part]) for part in parts])

    def _fill(self, signals: Floats, bad: Bools) -> Floats:
        start, stop = self._filled, self._filled + len(signals)
        np.subtract(signals, self._origin, out=self._signals[start:stop])
        if np.count_nonzero(bad):
            flagged = np.asarray(bad.any(axis=0))
            self._flagged = flagged if self._flagged is None else flagged | self._flagged

        filtered = self._band_pass.dot(self._signals)
        state_rows, filters = len(self._signals) - FRAME, len(self._weights)
        outputs = filtered[:-state_rows].reshape(FRAME, -1).dot(self._watch.mixing)
        np.square(outputs, out=self._squares[:FRAME])
        power = self._smoothing.dot(self._squares)
        logs = np.log(power[:, :filters])
        odds = np.exp(np.minimum(logs.dot(self._to_logits) + self._offsets, _MOST_LOGIT))
        sums = odds.dot(self._to_velocity)
        surprise = power[:, filters:].dot(self._pooling)
        distrust = surprise**TRUST_STEEPNESS + 1.0
        velocity: Floats = (
            sums[start:stop, :-1] / sums[start:stop, -1:] / distrust[start:stop, None]
        )

        self._filled = stop % FRAME
        if not self._filled:
            self._signals[FRAME:] = filtered[-state_rows:]
            np.subtract(power[-1], self._squares[-1], out=self._squares[FRAME])
            if not self._watch.blind:
                self._follow_slow_change(logs[-1], odds[-1] / sums[-1, -1], float(distrust[-1]))
            mean = float(surprise[-1]) * HALF_TRUST * self._watch.level
            if self._watch.review(power[-1, filters:], mean, self._flagged, FRAME / STEP_RATE):
                self._squares[FRAME] = self._watch.level  # it holds what that channel put there
            self._flagged = None
            self._prepare_frame()
        return velocity

    def _follow_slow_change(self, logs: Floats, probabilities: Floats, distrust: float) -> None:
        """The centre is a running mean of the scores, less what resting or moving explains."""
        seconds = FRAME / STEP_RATE / distrust
        self._centre_seconds = min(self._centre_seconds + seconds, _CENTRE_SECONDS)
        scores = logs.dot(self._weights) - probabilities.dot(self._levels)
        self._centre += seconds / self._centre_seconds * (scores - self._centre)

    def _prepare_frame(self) -> None:
        self._offsets = self._biases - self._centre.dot(self._slopes)
        self._pooling = self._watch.pooling / (HALF_TRUST * self._watch.level)
        np.add(self._watch.missing_power, POWER_FLOOR, out=self._squares[-1])
        self._to_velocity = self._standing_still if self._watch.blind else self._moving


def _band_pass_matrix(bands: Sequence[Sequence[float]]) -> Floats:
    """From a frame and all bands' states to (step, band) outputs and the next states."""
    matrices = [frame_matrix(band_sections(band), FRAME) for band in bands]
    own = len(matrices[0]) - FRAME
    outputs = np.zeros((FRAME, len(bands), FRAME + own * len(bands)))
    states = np.zeros((len(bands), own, outputs.shape[2]))
    for band, matrix in enumerate(matrices):
        inputs = np.r_[:FRAME, FRAME + band * own : FRAME + (band + 1) * own]
        outputs[:, band, inputs], states[band][:, inputs] = matrix[:FRAME], matrix[FRAME:]
    return np.vstack((np.concatenate(outputs), np.concatenate(states)))


def _smoothing_matrix() -> Floats:
    kept = POWER_KEPT ** np.arange(FRAME + 1)
    from_frame = (1 - POWER_KEPT) * np.tril(linalg.toeplitz(kept[:-1]))
    return np.column_stack((from_frame, kept[1:], np.ones(FRAME)))
