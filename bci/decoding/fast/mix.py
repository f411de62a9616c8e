"""How much of each band `fast` takes, once its spatial filter is known."""

import numpy as np
from scipy.optimize import nnls

from bci.arrays import Floats
from bci.decoding.regression import unit_scale

_RIDGE = 1e-3
_LAG_PENALTY = 100.0
_PROMPT_BAND = 1
"""Its own delay is about the lag allowed."""


def mix_bands(spatial: Floats, gram: Floats, cross: Floats, peak: Floats, slope: Floats) -> Floats:
    """(features, targets): least squares over the bands of each target's spatial filter.

    `peak` and `slope` are the features' cross-correlation with the target at the lag allowed,
    and its slope there. A mix whose cross-correlation still rises is too late.
    No band counts negatively: that would buy a lead on a smooth path, and a cursor that slides
    back while the subject pushes on.
    """
    channels, targets = spatial.shape
    bands = len(gram) // channels
    half = (gram.reshape(-1, channels) @ spatial).reshape(bands, channels, bands, targets)
    small = np.einsum("acbt,ct->tab", half, spatial)
    scale = unit_scale(small)
    sides = np.stack((cross, peak, slope)).reshape(3, bands, channels, targets)
    cross, peak, slope = np.einsum("sbct,ct->stb", sides, spatial) * scale
    lower = np.linalg.cholesky(small * scale[:, None] * scale[..., None] + _RIDGE * np.eye(bands))

    # The last row and a slack column turn "lateness ≤ 0" into one more square to minimise.
    systems = np.zeros((targets, bands + 1, bands + 1))
    systems[:, :-1, :-1] = lower.mT
    systems[:, -1] = _LAG_PENALTY * np.column_stack((_lateness(peak, slope), np.ones(targets)))
    wanted = np.pad(np.linalg.solve(lower, cross[..., None])[..., 0], ((0, 0), (0, 1)))
    mixes = [nnls(*problem, maxiter=1000)[0][:-1] for problem in zip(systems, wanted, strict=True)]
    return np.asarray((mixes * scale).T[:, None] * spatial).reshape(-1, targets)


def _lateness(peak: Floats, slope: Floats) -> Floats:
    """Where even a prompt band is late, the subject is, and a mix may be as late as that band."""
    prompt = slice(_PROMPT_BAND, _PROMPT_BAND + 1)
    lateness = slope * np.abs(peak[:, prompt]) - peak * np.maximum(slope[:, prompt], 0)
    size = np.linalg.norm(lateness, axis=1, keepdims=True)
    return np.asarray(lateness / np.where(size > 0, size, 1))
