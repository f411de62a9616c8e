"""The fitted model at work, in plain NumPy."""

import math
from collections.abc import Sequence

import numpy as np

from bci.arrays import Bools, Floats
from bci.clock import STEP_RATE
from bci.decoding.method import Model
from bci.decoding.rhythm.cap_watch import CapWatch
from bci.decoding.rhythm.centre import Centre
from bci.decoding.rhythm.covariances import band_sections
from bci.dsp.filters import frame_matrix

POWER_WINDOW = np.arange(41, 0, -1) / np.arange(41, 0, -1).sum()
"""The weight of each step in the running power, newest first. Movement is a fall of power, which
a window that fades for ever would hide behind its tail."""
POWER_FLOOR = 0.02
"""Of a filter's usual power. Without it, a moment of silence would count for ever more."""
HALF_TRUST = 3.0
"""The mean surprise, in multiples of the usual, at which the velocity is halved."""
TRUST_STEEPNESS = 6

_FRAME = 8
_RING_FRAMES = 1 + math.ceil((len(POWER_WINDOW) - 1) / _FRAME)
_FRAMES_A_REVIEW = 3
_REVIEW_SECONDS = _FRAME * _FRAMES_A_REVIEW / STEP_RATE
_MOST_LOGIT = np.array(600.0)


class RhythmStream:
    """Band-pass, spatial filters, running power, logarithm, softmax, velocity.

    The velocity is Σ odds · direction / Σ odds, times a trust of 1 / (1 + doubt), where the doubt
    is a power of the cap's mean surprise. Each cue's odds times the doubt is one more logit, so
    the softmax does both.

    Frames lie at fixed places in the stream, and one that is not yet full is worked out in full
    all the same. The stream adapts only where a frame ends. So not even the rounding depends on
    the blocks.
    """

    def __init__(self, model: Model) -> None:
        self._watch, self._centre = CapWatch(model), Centre(model)
        self._band_pass, self._smoothing = _band_pass_matrix(model["bands"]), _smoothing_matrices()
        self._weights = np.concatenate(model["weights"])
        # Against the first cue, so that the odds never all round to 0.
        slopes = np.tile(model["slopes"] - model["slopes"][:, :1], 2)
        biases = np.tile(model["biases"] - model["biases"][0], 2)
        is_doubt = np.repeat([0.0, 1.0], len(model["cues"]))
        self._to_offsets = np.vstack((-slopes, biases, -is_doubt))
        # Its rows take the logarithms of e, of the mean surprise, and of each filter's power.
        self._to_logits = np.vstack((biases, TRUST_STEEPNESS * is_doubt, self._weights @ slopes))
        velocities = np.vstack((model["velocities"], 0 * model["velocities"]))
        self._moving = np.column_stack((velocities, np.ones(len(velocities))))
        self._standing_still = np.column_stack((0 * velocities, np.ones(len(velocities))))
        self._channels = model["filters"].shape[1]
        self.gap()

    def gap(self) -> None:
        """The filters start anew. What was learnt of slow changes and electrodes is kept."""
        # The frame's steps, and then the band-pass's state.
        self._signals = np.zeros((self._band_pass.shape[1], self._channels))
        # A ring of the last frames' squares, and then a row that is added to every step's power.
        # The columns are those that `_to_logits` takes, and then each channel's surprise.
        self._squares = np.zeros((_FRAME * _RING_FRAMES + 1, len(self._to_logits) + self._channels))
        self._ring = np.split(self._squares[:-1], _RING_FRAMES)
        self._squares[:-1, 1:] = self._watch.level
        self._origin: Floats | None = None
        self._flagged: Bools | None = None
        self._filled = self._frames = 0
        self._take_up_cap()
        self._take_up_centre()

    def process(self, signals: Floats, bad: Bools) -> Floats:
        room = _FRAME - self._filled
        if len(signals) <= room:
            return self._fill(signals, bad)
        edges = [0, *range(room, len(signals), _FRAME), len(signals)]
        parts = map(slice, edges, edges[1:])
        return np.concatenate([self._fill(signals[part], bad[part]) for part in parts])

    def _fill(self, signals: Floats, bad: Bools) -> Floats:
        start, stop = self._filled, self._filled + len(signals)
        if self._origin is None:
            self._origin = signals[0].copy()
        np.subtract(signals, self._origin, self._signals[start:stop])
        if np.count_nonzero(bad):
            flagged = np.asarray(bad.any(axis=0))
            self._flagged = flagged if self._flagged is None else flagged | self._flagged

        filtered = self._band_pass.dot(self._signals)
        states, place = len(self._signals) - _FRAME, self._frames % _RING_FRAMES
        frame, bands = self._ring[place], filtered[:-states].reshape(_FRAME, -1)
        bands.dot(self._mixing, frame)
        np.square(frame, frame)
        frame[:, 1] = frame.dot(self._pooling)
        power = self._smoothing[place].dot(self._squares)
        logs = np.log(power)[:, : len(self._to_logits)]
        odds = np.exp(np.minimum(logs.dot(self._to_logits), _MOST_LOGIT))
        sums = odds.dot(self._to_velocity)
        velocity: Floats = sums[start:stop, :-1] / sums[start:stop, -1:]

        self._filled = stop % _FRAME
        if not self._filled:
            self._signals[_FRAME:] = filtered[-states:]
            self._frames += 1
            if self._frames % _FRAMES_A_REVIEW == 0:
                highest_band = bands[:, -self._channels :]
                self._adapt(highest_band, power[-1], logs[-1], odds[-1] / sums[-1, -1])
        return velocity

    def _adapt(
        self, highest_band: Floats, power: Floats, logs: Floats, probabilities: Floats
    ) -> None:
        """Takes the channels over the frame, and the rest at its last step."""
        watch, mixing = self._watch, self._watch.mixing
        if not watch.blind:
            scores = logs[2:].dot(self._weights)
            self._centre.follow(scores, probabilities[: len(probabilities) // 2], _REVIEW_SECONDS)
        watch.listen(highest_band)
        if watch.review(power[len(logs) :], float(power[1]), self._flagged, _REVIEW_SECONDS):
            self._squares[:-1, 1:] = watch.level  # it held what the noisy channel had put there
        self._flagged = None
        if watch.mixing is not mixing:
            self._take_up_cap()
        self._take_up_centre()

    def _take_up_cap(self) -> None:
        watch = self._watch
        self._mixing = np.pad(watch.mixing, ((0, 0), (2, 0)))
        self._pooling = np.pad(watch.pooling, (len(self._to_logits), 0))
        self._squares[-1] = [math.e, POWER_FLOOR, *(watch.missing_power + POWER_FLOOR)]
        self._to_velocity = self._standing_still if watch.blind else self._moving

    def _take_up_centre(self) -> None:
        usual_doubt = TRUST_STEEPNESS * math.log(HALF_TRUST * self._watch.level)
        state = [*self._centre.scores.tolist(), 1.0, usual_doubt]
        np.dot(state, self._to_offsets, self._to_logits[0])


def _band_pass_matrix(bands: Sequence[Sequence[float]]) -> Floats:
    """From a frame and all bands' states to (step, band) outputs and the next states."""
    matrices = [frame_matrix(band_sections(band), _FRAME) for band in bands]
    own = len(matrices[0]) - _FRAME
    outputs = np.zeros((_FRAME, len(bands), _FRAME + own * len(bands)))
    states = np.zeros((len(bands), own, outputs.shape[2]))
    for band, matrix in enumerate(matrices):
        inputs = np.r_[:_FRAME, _FRAME + band * own : _FRAME + (band + 1) * own]
        outputs[:, band, inputs], states[band][:, inputs] = matrix[:_FRAME], matrix[_FRAME:]
    return np.vstack((np.concatenate(outputs), np.concatenate(states)))


def _smoothing_matrices() -> list[Floats]:
    """From the ring of squares to a frame's running power, for each place of that frame in it."""
    steps = _FRAME * _RING_FRAMES
    by_age = np.pad(POWER_WINDOW, (0, steps - len(POWER_WINDOW)))
    ages = (np.arange(steps)[:, None] - np.arange(steps)) % steps
    return np.split(np.column_stack((by_age[ages], np.ones(steps))), _RING_FRAMES)
