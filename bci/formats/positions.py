"""Cursor or hand positions, in cm, on the samples of a recording."""

from collections.abc import Sequence
from pathlib import Path

import mne

from bci.arrays import Floats
from bci.channels import require_channels
from bci.errors import InputError
from bci.formats.signals import microvolts


def read_positions(
    raw: mne.io.BaseRaw,
    names: Sequence[str],
    table: str | Path | None = None,
    time_column: str | None = None,
) -> Floats:
    """(samples, axes) in cm, and NaN where the position is unknown."""
    if table is not None:
        raise InputError("Positions must be channels of the recording.")
    picks = require_channels(
        names, raw.ch_names, user="--kinematics", holder="the recording", fix="Name its channels."
    )
    return microvolts(raw, picks)
