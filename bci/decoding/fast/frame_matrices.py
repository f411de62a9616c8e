"""All of `fast`'s linear filtering in time over one frame, as matrices.

They take the frame's rows: its signals, then the running means, the covariance's band and the
travels as they were before it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bci.arrays import Floats
from bci.clock import steps
from bci.decoding.fast.adaptive_filter import SAMPLE_SECONDS
from bci.dsp.running_means import rate_of

FRAME = 20
SAMPLE_STEPS = steps(SAMPLE_SECONDS)
COVARIANCE_SMOOTHING_SECONDS = 0.15
TRAVEL_SECONDS = 4.0
"""The memory of the recent travel, which is the leaky sum of the velocity."""


class FrameMatrices(NamedTuple):
    to_parts: Floats
    """From the rows through each axis's filter, (axes × rows), to what `Calming` takes."""
    to_samples: list[Floats]
    """To each sample of the covariance that falls in the frame."""
    to_next: Floats
    """To the rows that follow the next frame's signals."""


def frame_matrices(
    memories: tuple[float, ...], mixes: Floats, travel_scale: Floats, age: int
) -> FrameMatrices:
    """`mixes` is (axes, bands). `age` counts the steps before, as `RunningMeans` does."""
    axes = len(mixes)
    bands, means = _bands(memories, axes, age)
    smooth_before, travel_before = np.split(np.eye(bands.shape[2])[-1 - axes :], [1])
    smoothing, leak = rate_of([COVARIANCE_SMOOTHING_SECONDS, TRAVEL_SECONDS])
    velocity = mixes @ bands
    travel = _leaky_sum(velocity, travel_before, leak)
    smooth = _leaky_sum(smoothing * velocity.mean(axis=1, keepdims=True), smooth_before, smoothing)
    parts = np.stack((velocity, travel * travel_scale[:, None]), axis=1)
    own_axis = parts[..., None, :] * np.eye(axes)[..., None]
    return FrameMatrices(
        own_axis.reshape(-1, travel_before.size),
        list(smooth[SAMPLE_STEPS - 1 :: SAMPLE_STEPS, 0]),
        np.vstack((means, smooth[-1], travel[-1])),
    )


@lru_cache(256)
def _bands(memories: tuple[float, ...], axes: int, age: int) -> tuple[Floats, Floats]:
    """(steps, bands, rows), and the last step's means. A fit starts dozens of streams."""
    rows, rates = np.eye(FRAME + len(memories) + 1 + axes), rate_of(memories)[:, None]
    means, bands = rows[FRAME : FRAME + len(memories)], []
    for step, new in enumerate(rows[:FRAME]):
        # The first mean of all is the first sample, so no band passes an offset.
        means = means + np.maximum(rates, 1 / (age + step + 1)) * (new - means)
        bands.append(means[0] - means[1:])
    return np.array(bands), means


def _leaky_sum(added: Floats, before: Floats, leak: float) -> Floats:
    """y[t] = (1 − leak) · y[t − 1] + added[t], along the first axis."""
    ages = np.subtract.outer(np.arange(FRAME), np.arange(-1, FRAME))
    return np.tensordot(np.tril((1 - leak) ** np.abs(ages), 1), [before, *added], 1)
