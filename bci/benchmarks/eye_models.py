"""Eyes that owe nothing to the simulator's own, with the faults that could fool an audit."""

from typing import Literal, get_args

import numpy as np
from scipy import signal

from bci.arrays import Floats, unit_vectors
from bci.dsp.filters import Filter

Fault = Literal[
    "none", "bent", "lids", "turned cap", "new gains", "new gaze", "noisy EOG", "half-dead EOG"
]
FAULTS: tuple[Fault, ...] = get_args(Fault)
SHIFTS: tuple[Fault, ...] = ("turned cap", "new gains", "new gaze")
"""After these the eyes get past the correction, and do move an honest subject's cursor."""

_EYES = np.array([[-0.33, 0.75, -0.35], [0.33, 0.75, -0.35]])
"""In radii of the head."""
_EOG_SITES = unit_vectors(
    np.array([[0.7, 0.6, -0.35], [-0.7, 0.6, -0.35], [0.33, 0.9, -0.05], [0.33, 0.75, -0.7]])
)
"""Beside the right and the left eye, and above and below the right one."""
_SCREEN_CM = 57.0
_MICROVOLTS_A_DEGREE = 14.0
_CATCH_UP_CM = 2.0
_PURSUIT_GAIN = 0.85
_JUMP_CM = 1.0
_BLINK_MICROVOLTS = (120.0, 350.0)


class DipoleEyes:
    """Two turning dipoles in a sphere, and lids that add a field of their own.

    The eyes pursue too slowly and catch up by saccades, unless they are `smooth`. The lids follow
    the gaze down but hardly up. The cap's faults begin once `after_the_block` is called.
    """

    def __init__(self, sites: Floats, sfreq: float, fault: Fault, smooth: bool, seed: int) -> None:
        self._sites, self._sfreq, self._fault, self._smooth = sites, sfreq, fault, smooth
        self._random = random = np.random.default_rng([seed, 15])
        self._fields = _fields(sites)
        # Tissue that is not linear: a further smooth field, which grows with the gaze's cube.
        self._bend = self._fields[[0, 2]] * np.append(sites @ random.normal(0, 0.4, 3), [0, 0])
        self._wanted, self._gaze = [0.0, 0.0], [0.0, 0.0]
        self._settling, self._lid_lag, self._drift = (
            Filter(signal.butter(order, hz, fs=sfreq, output="sos"))
            for order, hz in ((2, 15), (1, 1), (1, 0.5))
        )
        time = np.arange(round(0.45 * sfreq)) / sfreq
        self._blink = (time / 0.08) ** 3 * np.exp(3 - time / 0.027)
        self._blinking = np.zeros(len(self._blink) - 1)
        self._since_blink = 0

    def after_the_block(self) -> None:
        if self._fault == "turned cap":
            turn = np.radians(self._random.uniform(3, 10)) * unit_vectors(
                self._random.normal(size=3)
            )
            self._fields = _fields(unit_vectors(self._sites + np.cross(turn, self._sites)))
        if self._fault == "new gains":
            self._fields[:, :-2] *= self._random.normal(1, 0.08, len(self._sites))
        if self._fault == "new gaze":  # the blinks keep their field, and so give nothing away
            self._fields[:3, :-2] *= self._random.normal(1, 0.15, (3, len(self._sites)))

    def generate(self, gaze: Floats, asked_to_blink: Floats) -> Floats:
        """(samples, the cap's channels and then the EOG) in µV."""
        gaze = self._settling.process(self._follow(gaze))
        moment = unit_vectors(np.insert(gaze, 1, _SCREEN_CM, axis=1))
        droop = self._lid_lag.process(np.minimum(gaze[:, 1:], gaze[:, 1:] / 4))[:, 0]
        lid = self._blinks(asked_to_blink) - droop * (6.0 if self._fault == "lids" else 1.0)
        eyes = np.column_stack((moment - [0, 1, 0], lid)) @ self._fields
        if self._fault == "bent":
            eyes += (gaze / 15) ** 3 / 4 @ self._bend
        noise = self._random.standard_normal((2, len(gaze), 2))
        drift = self._drift.process(noise[0])
        if self._fault == "half-dead EOG":
            eyes[:, -2 + self._smooth] = 0
        eyes[:, -2:] += (12 if self._fault == "noisy EOG" else 1) * (4 * noise[1] + 50 * drift)
        return np.asarray(eyes)

    def _follow(self, wanted: Floats) -> Floats:
        if self._smooth:
            return wanted
        (last_x, last_y), (x, y), gaze = self._wanted, self._gaze, []
        for to_x, to_y in wanted.tolist():
            if abs(to_x - last_x) + abs(to_y - last_y) < _JUMP_CM:
                x, y = x + _PURSUIT_GAIN * (to_x - last_x), y + _PURSUIT_GAIN * (to_y - last_y)
            if abs(to_x - x) + abs(to_y - y) > _CATCH_UP_CM:
                x, y = to_x, to_y
            last_x, last_y = to_x, to_y
            gaze.append((x, y))
        self._wanted, self._gaze = [last_x, last_y], [x, y]
        return np.array(gaze)

    def _blinks(self, asked: Floats) -> Floats:
        starts = np.zeros(len(asked))
        urges = self._random.random(len(asked)) < np.where(asked > 0, 10, 0.3) / self._sfreq
        last = -self._since_blink
        for sample in np.flatnonzero(urges).tolist():
            if sample - last > 0.9 * self._sfreq:
                starts[last := sample] = self._random.uniform(*_BLINK_MICROVOLTS)
        self._since_blink = len(asked) - last
        lid, self._blinking = signal.lfilter(self._blink, 1.0, starts, zi=self._blinking)
        return np.asarray(lid)


def _fields(sites: Floats) -> Floats:
    """(4, the sites and then the EOG): of the dipoles' x, y and z, and of the lids."""
    electrodes = np.vstack((sites, _EOG_SITES))
    eyes, lids = (_dipole_fields(electrodes, _EYES + at) for at in ([0, 0, 0], [0, 0.1, 0.05]))
    fields = np.vstack((eyes, [0, 0.6, 0.8] @ lids))
    fields = np.column_stack((fields[:, :-4], fields[:, -4::2] - fields[:, -3::2]))
    fields[:3] *= np.degrees(_MICROVOLTS_A_DEGREE) / fields[0, -2]
    fields[3] /= fields[3, -1]
    return fields


def _dipole_fields(electrodes: Floats, places: Floats) -> Floats:
    """(3, electrodes): on a uniform sphere (Frank 1952), against the mean of the two ears."""
    points = np.vstack((electrodes, unit_vectors(np.array([[1, 0, -0.5], [-1, 0, -0.5]]))))
    away = points - places[:, None]
    far = np.linalg.norm(away, axis=2, keepdims=True)
    along = np.sum(points * away, axis=2, keepdims=True)
    field = (2 * away / far**3 + (points + away / far) / (far + along)).sum(axis=0).T
    return np.asarray(field[:, :-2] - field[:, -2:].mean(axis=1, keepdims=True))
