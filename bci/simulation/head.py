"""The simulated subject's cap, and how sources show on it."""

import numpy as np

from bci.arrays import Floats
from bci.electrodes import site_directions
from bci.errors import InputError

_ROWS = (
    "FP1 FPZ FP2 AF3 AF4",
    "F7 F5 F3 F1 FZ F2 F4 F6 F8",
    "FT7 FC5 FC3 FC1 FCZ FC2 FC4 FC6 FT8",
    "T7 C5 C3 C1 CZ C2 C4 C6 T8",
    "TP7 CP5 CP3 CP1 CPZ CP2 CP4 CP6 TP8",
    "P7 P5 P3 P1 PZ P2 P4 P6 P8",
    "PO7 PO3 POZ PO4 PO8 O1 OZ O2",
)
CAP = tuple(name for row in _ROWS for name in row.split())


def patch(sites: Floats, centre: Floats, width: float) -> Floats:
    """1 at `centre`, falling off as a Gaussian of the angle. `width` is in radians."""
    angle = np.arccos(np.clip(sites @ centre, -1, 1))
    return np.asarray(np.exp(-0.5 * (angle / width) ** 2))


def site(name: str) -> Floats:
    direction = site_directions([name])[0]
    if np.isnan(direction).any():
        raise InputError(f"{name} is no site of the 10-05 system. Name one such as C3 or FCZ.")
    return np.asarray(direction)
