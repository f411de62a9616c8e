"""The spatial filters of `fast`, which keep the signal's pattern and follow the noise.

With C the calibration's covariance and w its filter, the pattern is a = C·w. The filter in use is

    w(t) ∝ ((1 − λ)·C + λ·R(t) + D(t))⁻¹·a,    scaled so that w(t)·a = w·a

R is the recent covariance. D is diagonal: what each electrode has lately had that the others do
not predict, beyond what it had in the calibration. While the EEG stays as it was, w(t) is w.
"""

import math

import numpy as np
from scipy.linalg import blas, lapack

from bci.arrays import Floats
from bci.decoding.regression import unit_scale

SAMPLE_SECONDS = 0.1
"""Between the samples that the covariances are made of."""
_LARGEST_SHARE = 0.3
"""λ. With more, the filter starts to cancel the signal too."""
_HALVING_STRENGTH = 3.0
"""A signal this far above the noise halves λ: once its pattern shifts, it passes for new noise."""
_MEMORY_SECONDS = 10.0
_OWN_NOISE_SHARE = 0.2
_OWN_MEMORY_SECONDS = 2.0
"""D has few numbers to learn and holds no signal, so it can be quick."""
_RIDGE = 2e-4
"""Of each channel's power. An average reference or an eye correction leaves C singular."""
_LARGEST_SAMPLE = 1000.0
"""Times the usual power. A larger artefact would rule the filter for minutes."""
_TINY = 1e-300


class AdaptiveFilter:
    def __init__(self, spatial: Floats, covariance: Floats, strength: float) -> None:
        """`spatial` is (axes, channels), and `covariance` (channels, channels)."""
        self.spatial = spatial
        """The filters in use."""
        scale = self._scale = unit_scale(covariance)
        calibrated = covariance * np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
        scaled = spatial * np.sqrt(np.diag(covariance))
        self._patterns = scaled @ calibrated
        self._unscaling = np.outer(np.vecdot(scaled, self._patterns), scale)
        self._precision = np.linalg.inv(calibrated)
        self._usual_own_noise = 1 / np.diag(self._precision)
        self._own_noise = np.zeros(len(scale))
        self._share = _LARGEST_SHARE / (1 + (strength / _HALVING_STRENGTH) ** 2)
        # In LAPACK's order, so that it works on them in place.
        calibrated = np.asfortranarray(calibrated)
        self._fixed_part = (1 - self._share) * calibrated
        self._recent_part = self._share * calibrated
        self._solve(calibrated)

    def surprise(self, sample: Floats) -> float:
        """A sample's power outside the patterns, over what the filters expect. About 1 or less."""
        white = blas.dtrsv(self._factor, sample * self._scale, trans=True)
        along = self._white_patterns.dot(white)
        outside: float = blas.ddot(white, white) - blas.ddot(along, along)
        return outside / len(white)

    def learn(self, samples: Floats) -> None:
        """Take in (samples, channels) of the EEG, in the covariance's band."""
        count, channels = samples.shape
        samples = samples * self._scale
        unforeseen = samples.dot(self._precision)
        largest = _LARGEST_SAMPLE * channels
        powers = np.vecdot(samples, unforeseen).tolist()
        shares = np.array([largest / max(power, largest) / count for power in powers])
        kept = math.exp(-count * SAMPLE_SECONDS / _MEMORY_SECONDS)
        own_kept = math.exp(-count * SAMPLE_SECONDS / _OWN_MEMORY_SECONDS)
        weighted, new = samples.T * np.sqrt(shares), self._share * (1 - kept)
        self._recent_part = blas.dsyrk(new, weighted, kept, self._recent_part, overwrite_c=True)
        unforeseen *= self._usual_own_noise
        unforeseen *= unforeseen
        self._own_noise = blas.dgemv(1 - own_kept, unforeseen.T, shares, own_kept, self._own_noise)

        covariance = self._fixed_part + self._recent_part
        excess = np.maximum(self._own_noise - self._usual_own_noise, 0.0)
        covariance.ravel("F")[:: channels + 1] += _OWN_NOISE_SHARE * excess
        self._solve(covariance)

    def _solve(self, covariance: Floats) -> None:
        factor, failed = lapack.dpotrf(covariance, clean=False, overwrite_a=True)
        if failed:
            return
        white = blas.dtrsm(1.0, factor, self._patterns.T, trans_a=True)
        filters = blas.dtrsm(1.0, factor, white).T
        # An axis that never moved has no filter and no pattern.
        responses = np.vecdot(white.T, white.T)[:, None] + _TINY
        self.spatial = filters * self._unscaling / responses
        self._factor, self._white_patterns = factor, white.T / np.sqrt(responses)
