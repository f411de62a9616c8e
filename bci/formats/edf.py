"""EDF and BDF files. MNE reads them, but joins the records of a paused recording unmarked."""

import re
from pathlib import Path

import mne
import numpy as np

from bci.formats.details import details_of
from bci.formats.signals import mark_boundaries

_RECORD_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")


def read_edf(path: Path) -> mne.io.BaseRaw:
    try:
        raw = mne.io.read_raw(path)
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        raw = mne.io.read_raw(path, encoding="latin1")  # Older programs write events so.
    pauses = [onset for onset in _pauses(path, raw.info["sfreq"]) if onset < raw.duration]
    if pauses:
        mark_boundaries(raw, pauses)
        details_of(raw).warnings.append(
            "The recording was paused. Its events after a pause lie late by the pause's length."
        )
    return raw


def _pauses(path: Path, sfreq: float) -> list[float]:
    """Where, in the joined records, one does not begin at the end of the one before."""
    with path.open("rb") as file:
        fixed = file.read(256)
        if fixed[192:197] not in (b"EDF+D", b"BDF+D"):
            return []
        seconds, count = float(fixed[244:252]), int(fixed[252:256])
        signals = file.read(256 * count)
        labels = [signals[16 * index :][:16] for index in range(count)]
        width = 3 if fixed.startswith(b"\xff") else 2
        sizes = [width * int(signals[216 * count + 8 * index :][:8]) for index in range(count)]
        notes = next((index for index, each in enumerate(labels) if b"Annotations" in each), None)
        if notes is None:
            return []
        onsets = []
        for at in range(file.tell() + sum(sizes[:notes]), path.stat().st_size, sum(sizes)):
            file.seek(at)
            onset = _RECORD_ONSET.match(file.read(32))
            onsets.append(float(onset[0]) if onset else np.nan)
    late = np.abs(np.diff(onsets) - seconds) > 1 / sfreq
    return [float(record + 1) * seconds for record in np.flatnonzero(late)]
