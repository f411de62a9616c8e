"""Gaze, lids, saccades and blinks, from the channels beside the eyes."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, signal

from bci.arrays import Bools, Floats, Ints
from bci.calibration.audit.evidence import delayed
from bci.channels import site_keys
from bci.clock import steps
from bci.decoding.observation import Observation
from bci.electrodes import site_directions

_FRONTAL = re.compile(r"FP[12Z]|AF[78]|F(7|8|9|10)")
_BLINK_WINDOW = steps(0.8) + 1
"""A median over this keeps a fixation of the eye block, and loses a blink."""
_LEAST_BLINK_MICROVOLTS = 40.0
_LEAST_WIDTH = 0.2
"""In radii of the head. Sites this far apart show gaze to the side by their difference."""
_CLEAR = 5.0
"""Standard deviations of the noise by which a saccade or a blink must stand out."""
_SHARPNESS = 0.6
"""A saccade is over in 80 ms. In pursuit, the moments before and after move nearly as far."""


def _step_kernel() -> Floats:
    """The mean of 0.12 s after a moment less that before it, and less any steady slope."""
    step = np.concatenate((-np.ones(12), np.zeros(7), np.ones(12))) / 12
    return np.asarray(np.pad(step, 20) - (np.pad(step, (40, 0)) + np.pad(step, (0, 40))) / 2)


STEP = _step_kernel()
BUMP = np.concatenate((-np.ones(15) / 30, np.zeros(13), np.ones(15) / 15, np.zeros(13)))
BUMP = np.concatenate((BUMP, BUMP[:15]))
_REACH = len(STEP) // 2


def working_eog(observation: Observation) -> list[int]:
    return _working(observation, observation.indices_of("eog"))


def working_frontal(observation: Observation) -> list[int]:
    return _working(observation, frontal_channels(observation.channels, observation.types))


def frontal_channels(channels: tuple[str, ...], types: tuple[str, ...]) -> list[int]:
    sites = zip(site_keys(channels), types, strict=True)
    return [
        at for at, (site, kind) in enumerate(sites) if kind == "eeg" and _FRONTAL.fullmatch(site)
    ]


def _working(observation: Observation, picks: list[int]) -> list[int]:
    bad, signals = observation.bad, observation.signals
    return [at for at in picks if bad[:, at].mean() < 0.5 and np.ptp(signals[:, at])]


def measured_at(signals: Floats, moments: Ints, kernel: Floats) -> Floats:
    """(moments, channels): `kernel` applied round each moment."""
    windows = signals[moments[:, None] + np.arange(len(kernel)) - len(kernel) // 2]
    return np.asarray(kernel @ windows)


@dataclass(frozen=True, eq=False)
class EyeMovements:
    observation: Observation
    picks: list[int]
    """The channels that show the eyes."""

    @cached_property
    def unusable(self) -> Bools:
        """Steps that do not follow on from the one before, or have a bad eye channel."""
        return np.asarray(self.observation.starts | self.observation.bad[:, self.picks].any(axis=1))

    @cached_property
    def courses(self) -> Floats:
        """(steps, 3): two directions of gaze, in units of a saccade's noise, and the blinks."""
        return np.column_stack((self._between_blinks @ self.to_gaze, self._lid[0]))

    @cached_property
    def to_gaze(self) -> Floats:
        """(picks, 2). With one channel, the second direction is 0."""
        sizes = ndimage.correlate1d(self._between_blinks, STEP, axis=0)[::5]
        plane = np.eye(len(self.picks))
        across = site_directions(self.observation.channels)[self.picks, 0]
        if np.ptp(across) > _LEAST_WIDTH:
            plane = np.column_stack((across - across.mean(), np.ones(len(across))))
        elif len(plane) > 2:
            # Each moment counts alike, or what is left of the blinks would take both directions.
            alike = sizes / np.linalg.norm(sizes, axis=1, keepdims=True).clip(1e-9)
            plane = np.linalg.svd(alike, full_matrices=False)[2][:2].T
        return np.pad(plane / _noise(sizes @ plane), ((0, 0), (0, 2 - plane.shape[1])))

    @cached_property
    def _between_blinks(self) -> Floats:
        return np.asarray(self.observation.signals[:, self.picks] - np.outer(*self._lid))

    @cached_property
    def blinks(self) -> Ints:
        peaks = signal.find_peaks(self._lid[0], _LEAST_BLINK_MICROVOLTS, distance=steps(0.5))[0]
        return self._undisturbed(peaks, self.unusable)

    @cached_property
    def saccades(self) -> Ints:
        """Those that are clear of blinks, and large enough for the noise not to matter."""
        gaze = ndimage.uniform_filter1d(self.courses[:, :2], 3, axis=0)
        jump = delayed(gaze, -4) - delayed(gaze, 4)
        sharp = jump - (delayed(jump, -10) + delayed(jump, 10)) / 2
        size = np.linalg.norm(jump, axis=1)
        peaks = signal.find_peaks(size, _CLEAR, distance=steps(0.25))[0]
        is_sharp = np.sum(sharp[peaks] * jump[peaks], axis=1) > _SHARPNESS * size[peaks] ** 2
        peaks = self._undisturbed(peaks[is_sharp], self.unusable | (self._lid[0] != 0))
        return np.asarray(peaks[np.linalg.norm(measured_at(gaze, peaks, STEP), axis=1) > _CLEAR])

    @cached_property
    def _lid(self) -> tuple[Floats, Floats]:
        """The blinks' course, which is 0 between them, and their direction among the channels."""
        signals = self.observation.signals[:, self.picks]
        held = [ndimage.median_filter(each, _BLINK_WINDOW, mode="nearest") for each in signals.T]
        bumps = signals - np.column_stack(held)
        # A blink moves both lids one way, so its cube outweighs glances to either side.
        direction = np.linalg.norm(bumps, axis=1) ** 2 @ bumps
        direction /= np.linalg.norm(direction) or 1
        course = bumps @ direction
        least = max(_LEAST_BLINK_MICROVOLTS, _CLEAR * float(_noise(course)))
        during = ndimage.maximum_filter1d(course > least, steps(0.2) + 1)
        return course * during, direction

    def _undisturbed(self, moments: Ints, disturbed: Bools) -> Ints:
        near = ndimage.maximum_filter1d(disturbed, 2 * _REACH + 1, mode="constant", cval=True)
        return np.asarray(moments[~near[moments]])


def _noise(values: Floats) -> Floats:
    """The standard deviation, from the quietest sixth: in the eye block, most steps move."""
    return np.asarray(np.maximum(np.quantile(np.abs(values), 1 / 6, axis=0) / 0.21, 1e-3))
