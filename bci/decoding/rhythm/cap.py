"""The sites that the decoder wants, and what it knows about a cap's."""

import re
from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.electrodes import site_directions

MOTOR_SITES = tuple(row + column for row in ("FC", "C", "CP") for column in "531Z246")
SENSORS = (*MOTOR_SITES, "F3", "FZ", "F4", "P3", "PZ", "P4")
SPARE_SENSORS = ("F5", "F1", "F2", "F6", "P7", "P5", "P1", "P2", "P6", "P8", "T7", "T8")
"""For a sparse cap. None lies by the eyes, or over the visual cortex, which sees the cue's side."""

_MIDLINE_WIDTH = 0.25


def common_average(channels: int) -> Floats:
    """The matrix that makes the amplifier's reference irrelevant.

    Two channels keep theirs, since their difference alone could tell no side.
    """
    return np.eye(channels) - (1 / channels if channels > 2 else 0)


def hemispheres(channels: Sequence[str]) -> Floats:
    """From −1 on the left to 1 on the right. 0 on the midline, and where the site is unknown."""
    return np.tanh(np.nan_to_num(site_directions(channels)[:, 0]) / _MIDLINE_WIDTH)


def mirror_site(site: str) -> str:
    """C3 for C4, and CZ for CZ."""
    return re.sub(r"\d+$", lambda at: str(int(at[0]) + (1 if int(at[0]) % 2 else -1)), site)
