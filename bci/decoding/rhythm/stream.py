"""The fitted model at work, in plain NumPy."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import signal

from bci.arrays import Bools, Floats
from bci.clock import STEP_RATE
from bci.decoding.method import Model
from bci.decoding.rhythm.cap_watch import CapWatch
from bci.decoding.rhythm.centre import Centre
from bci.decoding.rhythm.covariances import band_sections
from bci.dsp.filters import frame_matrix
from bci.dsp.stage import KeepsViews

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


class RhythmStream(KeepsViews):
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
        self._band_pass, self._unit_rest = _band_pass_matrix(model["bands"])
        self._smoothing = _smoothing_matrices()
        self._weights = np.concatenate(model["weights"])
        # Against the first cue, so that the odds never all round to 0.
        slopes = np.tile(model["slopes"] - model["slopes"][:, :1], 2)
        biases = np.tile(model["biases"] - model["biases"][0], 2)
        is_doubt = np.repeat([0.0, 1.0], len(model["cues"]))
        self._to_offsets = np.vstack((-slopes, biases, -is_doubt))
        self._channels = channels = model["filters"].shape[1]
        # Its rows take the logarithms of e, of the mean surprise, and of each filter's power.
        # Each channel's own surprise follows, and counts for nothing.
        to_logits = np.vstack((biases, TRUST_STEEPNESS * is_doubt, self._weights @ slopes))
        self._to_logits = np.pad(to_logits, ((0, channels), (0, 0)))
        velocities = np.vstack((model["velocities"], 0 * model["velocities"]))
        self._moving = np.column_stack((velocities, np.ones(len(velocities))))
        self._standing_still = np.column_stack((0 * velocities, np.ones(len(velocities))))
        # Both hold the frame's steps, and then the band-pass's state.
        self._signals, self._filtered = (np.zeros((n, channels)) for n in self._band_pass.T.shape)
        # A ring of the last frames' squares, and then a row that is added to every step's power.
        # The columns are those that `_to_logits` takes.
        self._squares = np.zeros((_FRAME * _RING_FRAMES + 1, len(self._to_logits)))
        self._logs = np.zeros((_FRAME, len(self._to_logits)))
        self._make_views()
        self.gap()

    def gap(self) -> None:
        """The filters start anew. What was learnt of slow changes and electrodes is kept."""
        self._signals[:] = self._squares[:] = self._logs[:] = 0.0
        self._squares[:-1, 1:] = self._watch.level
        self._flagged: Bools | None = None
        self._filled = self._frames = 0
        self._take_up_cap()
        self._take_up_centre()

    def process(self, signals: Floats, bad: Bools) -> Floats:
        start = self._filled
        stop = start + len(signals)
        if stop > _FRAME:
            return self._in_frames(signals, bad)
        if not (start or self._frames):
            self._state[:] = np.outer(self._unit_rest, signals[0])
        self._signals[start:stop] = signals
        if np.count_nonzero(bad):
            flagged = np.asarray(bad.any(axis=0))
            self._flagged = flagged if self._flagged is None else flagged | self._flagged

        self._band_pass.dot(self._signals, self._filtered)
        place = self._frames % _RING_FRAMES
        frame = self._ring[place]
        self._bands.dot(self._mixing, frame)
        np.square(frame, frame)
        frame[:, 1] = frame.dot(self._pooling)
        power = self._smoothing[place].dot(self._squares)
        np.log(power[start:stop], self._logs[start:stop])
        odds = np.exp(np.minimum(self._logs.dot(self._to_logits), _MOST_LOGIT))
        sums = odds.dot(self._to_velocity)
        velocity: Floats = sums[start:stop, :-1] / sums[start:stop, -1:]

        self._filled = stop % _FRAME
        if stop == _FRAME:
            self._state[:] = self._next_state
            self._frames += 1
            if self._frames % _FRAMES_A_REVIEW == 0:
                self._adapt(power[-1], odds[-1] / sums[-1, -1])
        return velocity

    def _in_frames(self, signals: Floats, bad: Bools) -> Floats:
        edges = [0, *range(_FRAME - self._filled, len(signals), _FRAME), len(signals)]
        parts = map(slice, edges, edges[1:])
        return np.concatenate([self.process(signals[part], bad[part]) for part in parts])

    def _make_views(self) -> None:
        states = len(self._unit_rest)
        self._state, self._next_state = self._signals[-states:], self._filtered[-states:]
        self._bands = self._filtered[:-states].reshape(_FRAME, -1)
        self._ring = np.split(self._squares[:-1], _RING_FRAMES)

    def _adapt(self, power: Floats, probabilities: Floats) -> None:
        """Both are those of the frame's last step."""
        watch, mixing, surprises = self._watch, self._watch.mixing, -self._channels
        if not watch.blind:
            scores = self._logs[-1, 2:surprises].dot(self._weights)
            self._centre.follow(scores, probabilities[: len(probabilities) // 2], _REVIEW_SECONDS)
        watch.listen(self._bands[:, -self._channels :])
        if watch.review(power[surprises:], float(power[1]), self._flagged, _REVIEW_SECONDS):
            self._squares[:-1, 1:] = watch.level  # it held what the noisy channel had put there
        self._flagged = None
        if watch.mixing is not mixing:
            self._take_up_cap()
        self._take_up_centre()

    def _take_up_cap(self) -> None:
        watch = self._watch
        self._mixing = np.pad(watch.mixing, ((0, 0), (2, 0)))
        self._pooling = np.pad(watch.pooling, (len(self._to_logits) - self._channels, 0))
        self._squares[-1] = [math.e, POWER_FLOOR, *(watch.missing_power + POWER_FLOOR)]
        self._to_velocity = self._standing_still if watch.blind else self._moving

    def _take_up_centre(self) -> None:
        usual_doubt = TRUST_STEEPNESS * math.log(HALF_TRUST * self._watch.level)
        state = [*self._centre.scores.tolist(), 1.0, usual_doubt]
        np.dot(state, self._to_offsets, self._to_logits[0])


def _band_pass_matrix(bands: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
    """From a frame and all bands' states to (step, band) outputs and the next states.

    With it come those states after an endless input of 1.
    """
    filters = [band_sections(band) for band in bands]
    matrices = [frame_matrix(sections, _FRAME) for sections in filters]
    own = len(matrices[0]) - _FRAME
    outputs = np.zeros((_FRAME, len(bands), _FRAME + own * len(bands)))
    states = np.zeros((len(bands), own, outputs.shape[2]))
    for band, matrix in enumerate(matrices):
        inputs = np.r_[:_FRAME, _FRAME + band * own : _FRAME + (band + 1) * own]
        outputs[:, band, inputs], states[band][:, inputs] = matrix[:_FRAME], matrix[_FRAME:]
    unit_rest = np.concatenate([signal.sosfilt_zi(sections).ravel() for sections in filters])
    return np.vstack((np.concatenate(outputs), np.concatenate(states))), unit_rest


def _smoothing_matrices() -> list[Floats]:
    """From the ring of squares to a frame's running power, for each place of that frame in it."""
    steps = _FRAME * _RING_FRAMES
    by_age = np.pad(POWER_WINDOW, (0, steps - len(POWER_WINDOW)))
    ages = (np.arange(steps)[:, None] - np.arange(steps)) % steps
    return np.split(np.column_stack((by_age[ages], np.ones(steps))), _RING_FRAMES)
