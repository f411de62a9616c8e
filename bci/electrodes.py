"""Where the standard electrode sites are, on a template head."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bci.arrays import Floats, unit_vectors
from bci.channels import channel_key, site_keys

MONTAGE = "colin27_1005"


def site_directions(names: Sequence[str]) -> Floats:
    """(names, 3) unit vectors from the head's centre: x right, y to the nose, z through Cz.

    A name that is no 10-05 site gives NaN, as does a maker's number such as BioSemi's C3.
    """
    sites = _sites()
    return np.array([sites.get(key, np.full(3, np.nan)) for key in site_keys(names)])


def flat_positions(directions: Floats) -> Floats:
    """(sensors, 2): the vertex at 0, and the head's equator at radius 1."""
    polar = np.arccos(np.clip(directions[:, 2], -1, 1)) / (np.pi / 2)
    azimuth = np.arctan2(directions[:, 1], directions[:, 0])
    return np.column_stack((polar * np.cos(azimuth), polar * np.sin(azimuth)))


@cache
def _sites() -> dict[str, Floats]:
    from mne.channels import make_standard_montage

    positions = make_standard_montage(MONTAGE).get_positions()["ch_pos"]
    centre = np.mean([positions[name] for name in ("Fpz", "Oz", "T7", "T8")], axis=0)
    up = unit_vectors(positions["Cz"] - centre)
    right = unit_vectors(np.cross(positions["Fpz"] - positions["Oz"], up))
    frame = np.array([right, np.cross(up, right), up])
    return {
        channel_key(name): unit_vectors(frame @ (at - centre)) for name, at in positions.items()
    }
