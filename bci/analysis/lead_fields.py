"""What each sensor sees of a dipole in a spherical head. Voxels are in mm from its centre."""

import mne
import numpy as np

from bci.analysis.sensors import head_centre
from bci.arrays import Floats

HEAD_RADIUS = 90.0
SKULL = (0.87, 0.92)
"""Its inner and outer radius, as shares of the head's."""
SKULL_CONDUCTIVITY = 1 / 40
"""Of the brain's and the scalp's."""
_TERMS = 40


def eeg_lead_field(directions: Floats, voxels: Floats) -> Floats:
    """(sensors, voxels, 3) in no fixed unit: the series for three shells (Ary et al. 1981).

    MNE's sphere model gives the same, but would add seconds to the end of every run.
    """
    depth = np.linalg.norm(voxels, axis=1) / HEAD_RADIUS
    outwards = voxels / (depth[:, None] * HEAD_RADIUS)
    cosine = directions @ outwards.T
    before, legendre, slope = np.ones_like(cosine), cosine, np.ones_like(cosine)
    radial, tangential = np.zeros_like(cosine), np.zeros_like(cosine)
    for n in range(1, _TERMS + 1):
        size = _shell_factor(n) * depth ** (n - 1)
        radial += n * size * legendre
        tangential += size * slope
        slope = (n + 1) * legendre + cosine * slope
        before, legendre = legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1)
    along = (radial - tangential * cosine)[:, :, None] * outwards
    return np.asarray(along + tangential[:, :, None] * directions[:, None])


def meg_lead_field(info: mne.Info, voxels: Floats) -> Floats:
    """(sensors, voxels, 3)."""
    centre = head_centre(info)
    sphere = mne.make_sphere_model(centre, None, verbose="error")
    points = {"rr": voxels / 1000 + centre, "nn": np.tile([0.0, 0.0, 1.0], (len(voxels), 1))}
    space = mne.setup_volume_source_space(pos=points, verbose="error")
    forward = mne.make_forward_solution(info, None, space, sphere, ignore_ref=True, verbose="error")
    return np.array(forward["sol"]["data"], dtype=float).reshape(len(info["chs"]), len(voxels), 3)


def _shell_factor(n: int) -> float:
    ratio = SKULL_CONDUCTIVITY
    inner, outer = (radius ** (2 * n + 1) for radius in SKULL)
    divisor = ((n + 1) * ratio + n) * (n * ratio / (n + 1) + 1 + (1 - ratio) * (inner - outer))
    divisor -= n * (1 - ratio) ** 2 * inner / outer
    return ratio * (2 * n + 1) ** 3 / (n * (n + 1) * divisor)
