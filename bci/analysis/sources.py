"""sLORETA (Pascual-Marqui 2002) in a template sphere, which needs no download.

Positions are in mm from the sphere's centre: x right, y to the nose, z up.
"""

from dataclasses import dataclass
from typing import Literal

import mne
import numpy as np

from bci.analysis.lead_fields import eeg_lead_field, meg_lead_field
from bci.analysis.sensors import Sensors, located, meg_info
from bci.arrays import Bools, Floats, centred_unit

BRAIN_RADIUS = 78.0
SPACING = 7.0
LOWEST = -28.0
"""The sphere below this height is face and neck."""
LEAST_SENSORS = 8
_REGULARISATION = 1 / 9
"""Of the mean eigenvalue: the usual assumption of a signal-to-noise ratio of 3."""
_MOST_ROWS = 2000
_VOXELS_AT_ONCE = 200


@dataclass(frozen=True)
class SourceMap:
    voxels: Floats
    """(voxels, 3) in mm, on a grid of `SPACING`."""
    values: Floats

    @property
    def peak(self) -> Floats:
        return np.asarray(self.voxels[self.values.argmax()])

    def top(self, share: float) -> Bools:
        """The strongest `share` of the voxels."""
        return np.asarray(self.values >= np.quantile(self.values, 1 - share))


class Sloreta:
    """The inverse for one set of sensors. Those with no position are passed over.

    Raises `InputError` where too few have one. MEG sensors must all be of one type.
    `projection` is the (sensors, sensors) matrix by which the signals were cleaned, if any.
    """

    def __init__(self, sensors: Sensors, projection: Floats | None = None) -> None:
        self.used, directions = located(sensors, LEAST_SENSORS, "A source map")
        self.voxels = _grid()
        info = meg_info(sensors)
        if info is None:
            lead = eeg_lead_field(directions, self.voxels)
        else:
            lead = meg_lead_field(mne.pick_info(info, np.flatnonzero(self.used)), self.voxels)
        offset = np.ones((len(lead), 1))
        if projection is not None:
            cleaning = projection[np.ix_(self.used, self.used)].T
            lead, offset = np.tensordot(cleaning, lead, 1), cleaning @ offset
        if info is None:
            # Without what all channels share, the result is blind to the reference.
            lead -= np.tensordot(offset @ np.linalg.pinv(offset), lead, 1)
        self._kernel = _standardised_kernel(lead)

    def of_patterns(self, patterns: Floats) -> SourceMap:
        """The power, 1 at its peak, of a field (sensors,) or the sum of several (sensors, any)."""
        fields = patterns.reshape(len(self.used), -1)[self.used]
        power = np.sum((self._kernel @ fields) ** 2, axis=(1, 2))
        return SourceMap(self.voxels, power / (power.max() or 1))

    def of_correlations(
        self, signals: Floats, weights: Floats, combine: Literal["mean", "max"] = "mean"
    ) -> SourceMap:
        """The published measure (Bradberry 2010), from (samples, sensors) and a weight a sensor.

        Each sensor's squared series is correlated with each voxel's power and multiplied by
        its weight. Then comes the mean or the maximum over the sensors whose weight is not 0.
        Evenly spaced samples stand for a long series.
        """
        rows = signals[:: -(-len(signals) // _MOST_ROWS), self.used].T
        rows = rows / (np.abs(rows).max() or 1)
        weights = weights[self.used]
        counted = weights != 0 if weights.any() else np.ones(len(weights), dtype=bool)
        squares = centred_unit(rows[counted] ** 2, axis=1) * weights[counted, None]
        values = []
        for first in range(0, len(self.voxels), _VOXELS_AT_ONCE):
            kernel = self._kernel[first : first + _VOXELS_AT_ONCE]
            currents = (kernel.reshape(-1, len(rows)) @ rows).reshape(len(kernel), 3, -1)
            power = np.einsum("vot,vot->vt", currents, currents)
            weighted = centred_unit(power, axis=1) @ squares.T
            values.append(weighted.mean(axis=1) if combine == "mean" else weighted.max(axis=1))
        return SourceMap(self.voxels, np.concatenate(values))


def _grid() -> Floats:
    count = BRAIN_RADIUS // SPACING
    line = np.arange(-count, count + 1) * SPACING
    voxels = np.stack(np.meshgrid(line, line, line, indexing="ij"), axis=-1).reshape(-1, 3)
    radius = np.linalg.norm(voxels, axis=1)
    # The very centre has no lead field in a sphere.
    return np.asarray(voxels[(radius <= BRAIN_RADIUS) & (radius > 0) & (voxels[:, 2] >= LOWEST)])


def _standardised_kernel(lead: Floats) -> Floats:
    """(voxels, 3, sensors): the minimum norm, whitened by each voxel's 3 × 3 resolution block.

    MNE divides by one number a voxel. Only the whole block, as in the published sLORETA,
    places a lone dipole of any orientation without error.
    """
    flat = lead.reshape(len(lead), -1)
    gram = flat @ flat.T
    gram += _REGULARISATION * np.trace(gram) / len(gram) * np.eye(len(gram))
    minimum_norm = np.linalg.solve(gram, flat).T.reshape(-1, 3, len(lead))
    values, vectors = np.linalg.eigh(minimum_norm @ lead.transpose(1, 0, 2))
    # MEG cannot see a radial dipole, so its blocks have rank 2.
    seen = values > 1e-6 * values[:, -1:]
    scale = np.where(seen, 1 / np.sqrt(np.where(seen, values, 1)), 0)
    return np.asarray(scale[:, :, None] * (vectors.transpose(0, 2, 1) @ minimum_norm))
