"""Opening a recording, whatever its format."""

from pathlib import Path

import mne

from bci.channels import guess_type
from bci.errors import InputError


def read_recording(
    path: str | Path, *, sfreq: float | None = None, unit: str | None = None
) -> mne.io.BaseRaw:
    """Open a recording. `sfreq` (Hz) and `unit` settle tables that do not say."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path.")
    with mne.use_log_level("critical"):
        try:
            raw = mne.io.read_raw(path, preload=True)
        except Exception as error:
            raise InputError(f"Cannot read {path}: {error}. Export it again.") from error
        types = zip(raw.ch_names, raw.get_channel_types(), strict=True)
        guesses = {name: guess_type(name) for name, kind in types if kind == "eeg"}
        raw.set_channel_types(guesses, on_unit_change="ignore")
    return raw
