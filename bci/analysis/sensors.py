"""Where sensors are, for scalp maps and sources."""

from collections.abc import Sequence
from typing import TypeAlias

import mne
import numpy as np

from bci.arrays import Bools, Floats, unit_vectors
from bci.electrodes import site_directions
from bci.errors import InputError, listing

Sensors: TypeAlias = Sequence[str] | mne.Info
"""EEG channels by their 10-05 names, or an Info of EEG or of MEG channels alone."""

_HEAD_CENTRE = np.array([0.0, 0.0, 0.04])
"""Metres, in MNE's head frame: where a typical head's sphere is centred."""
_LEAST_FOR_A_SPHERE = 16


def names_of(sensors: Sensors) -> list[str]:
    return list(sensors["ch_names"] if isinstance(sensors, mne.Info) else sensors)


def meg_info(sensors: Sensors) -> mne.Info | None:
    """A copy in which the helmet has a place on the head, or None for EEG."""
    if not isinstance(sensors, mne.Info) or not len(mne.pick_types(sensors, meg=True, exclude=())):
        return None
    info = sensors.copy()
    if info["dev_head_t"] is None:
        info["dev_head_t"] = mne.Transform("meg", "head")
    return info


def head_centre(info: mne.Info) -> Floats:
    """Under a MEG helmet. Where the head was never located, it is taken to be in the middle."""
    if np.array_equal(info["dev_head_t"]["trans"], np.eye(4)):
        positions = _positions(info)
        if (known := _known(positions)).sum() >= _LEAST_FOR_A_SPHERE:
            return _sphere_centre(positions[known])
    return _HEAD_CENTRE


def sensor_directions(sensors: Sensors) -> Floats:
    """(sensors, 3) unit vectors from the head's centre, as `site_directions`. NaN where unknown.

    An Info's own positions win over its names.
    """
    if (info := meg_info(sensors)) is not None:
        positions = mne.transforms.apply_trans(info["dev_head_t"], _positions(info))
        return unit_vectors(positions - head_centre(info))
    if isinstance(sensors, mne.Info) and (known := _known(positions := _positions(sensors))).any():
        enough = known.sum() >= _LEAST_FOR_A_SPHERE
        return unit_vectors(
            positions - (_sphere_centre(positions[known]) if enough else _HEAD_CENTRE)
        )
    return site_directions(names_of(sensors)).reshape(-1, 3)


def located(sensors: Sensors, least: int, purpose: str) -> tuple[Bools, Floats]:
    """Which sensors have a position, and the directions of those."""
    directions = sensor_directions(sensors)
    known = _known(directions)
    if known.sum() < least:
        unknown = [name for name, has in zip(names_of(sensors), known, strict=True) if not has]
        fix = f" No position is known for {listing(unknown)}: give them 10-05 names (channels.map)."
        raise InputError(
            f"{purpose} needs {least} sensors with a position, and there are {known.sum()}."
            + (fix if unknown else "")
        )
    return known, directions[known]


def _positions(info: mne.Info) -> Floats:
    positions = np.array([channel["loc"][:3] for channel in info["chs"]], dtype=float)
    return np.where(positions.any(axis=1, keepdims=True), positions, np.nan)


def _known(positions: Floats) -> Bools:
    return np.asarray(np.isfinite(positions).all(axis=1))


def _sphere_centre(positions: Floats) -> Floats:
    design = np.column_stack((2 * positions, np.ones(len(positions))))
    return np.asarray(np.linalg.lstsq(design, (positions**2).sum(axis=1), rcond=None)[0][:3])
