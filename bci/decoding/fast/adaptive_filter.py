"""The spatial filters of `fast`, which keep the signal's pattern and follow the noise.

With C the calibration's covariance and w its filter, the pattern is a = C·w. The filter in use is

    w(t) ∝ ((1 − λ)·C + λ·R(t) + D(t))⁻¹·a,    scaled so that w(t)·a = w·a

R is the recent covariance. D is diagonal: what each electrode has lately had that the others do
not predict, beyond what it had in the calibration. While the EEG stays as it was, w(t) is w.
"""

import numpy as np
from scipy.linalg import lapack

from bci.arrays import Floats
from bci.decoding.regression import unit_scale

SAMPLE_SECONDS = 0.1
"""Between the samples that the covariances are made of."""
_RECENT_SHARE = 0.25
"""λ. With more, the filter starts to cancel the signal too."""
_OWN_NOISE_SHARE = 0.4
_MEMORY_SECONDS = 15.0
_RIDGE = 5e-4
"""Of each channel's power. An average reference or an eye correction leaves C singular."""
_LARGEST_SAMPLE = 1000.0
"""Times the usual power. A larger artefact would rule the filter for minutes."""


class AdaptiveFilter:
    def __init__(self, spatial: Floats, covariance: Floats) -> None:
        """`spatial` is (axes, channels), and `covariance` (channels, channels)."""
        self.spatial = spatial
        """The filters in use."""
        scale = self._scale = unit_scale(covariance)
        calibrated = covariance * np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
        scaled = spatial * np.sqrt(np.diag(covariance))
        self._patterns = scaled @ calibrated
        self._responses = np.vecdot(scaled, self._patterns)
        self._precision = np.linalg.inv(calibrated)
        self._usual_own_noise = 1 / np.diag(self._precision)
        self._own_noise = np.zeros(len(scale))
        self._fixed_part = (1 - _RECENT_SHARE) * calibrated
        self._recent_part = _RECENT_SHARE * calibrated

    def learn(self, samples: Floats) -> None:
        """Take in (samples, channels) of the EEG, in the covariance's band."""
        samples = samples * self._scale
        surprises = samples @ self._precision
        largest = _LARGEST_SAMPLE * samples.shape[1]
        kept = np.exp(-len(samples) * SAMPLE_SECONDS / _MEMORY_SECONDS)
        shares = (1 - kept) / len(samples) / np.maximum(np.vecdot(samples, surprises) / largest, 1)
        self._recent_part *= kept
        self._recent_part += (samples.T * (_RECENT_SHARE * shares)) @ samples
        self._own_noise = kept * self._own_noise + shares @ (surprises * self._usual_own_noise) ** 2

        covariance = self._fixed_part + self._recent_part
        excess = np.maximum(self._own_noise - self._usual_own_noise, 0)
        covariance.flat[:: len(covariance) + 1] += _OWN_NOISE_SHARE * excess
        _, filters, failed = lapack.dposv(covariance.T, self._patterns.T, overwrite_a=True)
        if not failed:
            # An axis that never moved has no filter and no pattern.
            responses = np.maximum(np.vecdot(filters.T, self._patterns), np.finfo(float).tiny)
            self.spatial = filters.T * self._scale * (self._responses / responses)[:, None]
