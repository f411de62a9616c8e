"""The formats that MNE reads, with their side files and their epoched forms."""

from pathlib import Path

import mne
import numpy as np
from mne.io.curry.curry import RawCurry

from bci.channels import guess_type
from bci.errors import InputError
from bci.formats.cnt import read_cnt
from bci.formats.details import details_of
from bci.formats.edf import read_edf
from bci.formats.limits import check_channels, check_sfreq
from bci.formats.signals import mark_boundaries
from bci.formats.units import cm_per, microvolts_per

# What the file to open is called, by the ending of a file that lies beside it.
_MAIN_FILES = {
    ".eeg": ".vhdr",
    ".vmrk": ".vhdr",
    ".dat": ".vhdr",
    ".fdt": ".set",
    ".dap": ".dat",
    ".rs3": ".dat",
    ".cef": ".dat",
    ".ceo": ".dat",
}
_CURRY_HEADERS = (".dap", ".cdt.dpa", ".cdt.dpo")


def main_file(path: Path) -> Path:
    """The file that opens a recording of several files, given any of them."""
    suffix = path.suffix.lower()
    if suffix in (".dpa", ".dpo", ".cef", ".ceo") and path.with_suffix("").is_file():
        return path.with_suffix("")
    if suffix in _MAIN_FILES and path.with_suffix(_MAIN_FILES[suffix]).is_file():
        return path.with_suffix(_MAIN_FILES[suffix])
    return path


def has_curry_header(path: Path) -> bool:
    return any(path.with_suffix(suffix).is_file() for suffix in _CURRY_HEADERS)


def read_with_mne(path: Path) -> mne.io.BaseRaw:
    raw = _open(path)
    check_channels(len(raw.ch_names), path)
    check_sfreq(raw.info["sfreq"], path)
    if not raw.n_times:
        raise InputError(f"{path} holds no samples. Choose another recording.")
    raw.load_data()
    _settle_types(raw)
    return raw


def _open(path: Path) -> mne.io.BaseRaw:
    suffix = path.suffix.lower()
    if suffix == ".cnt":
        return read_cnt(path)
    if suffix in (".edf", ".bdf"):
        return read_edf(path)
    if suffix in (".cdt", ".dat"):
        return _read_curry(path)
    if path.name.lower().endswith(("epo.fif", "epo.fif.gz")):
        return _joined(mne.read_epochs(path))
    try:
        return mne.io.read_raw(path)
    except TypeError as error:
        if suffix == ".set" and "trials" in str(error):
            return _joined(mne.read_epochs_eeglab(path))
        raise


def _read_curry(path: Path) -> mne.io.BaseRaw:
    import curryreader

    if not has_curry_header(path):
        raise InputError(
            f"{path} has no BCI2000 header in it, and no Curry header (.dap, .cdt.dpa or "
            ".cdt.dpo) beside it. Copy all of the recording's files into one folder."
        )
    # `read_raw_curry` would turn an epoched file into Epochs, and needs pandas for that.
    raw = RawCurry(path)
    shape = curryreader.read(str(path), plotdata=0, verbosity=1)["info"]
    if shape["trials"] > 1:
        _mark_epochs(raw, shape["samples"])
    return raw


def _joined(epochs: mne.BaseEpochs) -> mne.io.BaseRaw:
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    _mark_epochs(raw, len(epochs.times))
    return raw


def _mark_epochs(raw: mne.io.BaseRaw, length: int) -> None:
    mark_boundaries(raw, raw.times[length::length].tolist())


def _settle_types(raw: mne.io.BaseRaw) -> None:
    """Most formats call every channel EEG. Units and names tell better."""
    units = getattr(raw, "_orig_units", None) or {}
    cm_per_value = details_of(raw).cm_per_value
    changes = {}
    for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True):
        name = channel["ch_name"]
        unit = "m" if channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_M else units.get(name, "")
        guess = guess_type(name)
        if length := cm_per(unit):
            cm_per_value[name] = length
            guess = "misc"
        elif per_unit := microvolts_per(unit):
            cm_per_value[name] = 1e6 / per_unit
        is_body_signal = microvolts_per(unit) and guess in ("eog", "emg", "ecg")
        if guess != kind and (kind == "eeg" or (kind == "misc" and is_body_signal)):
            changes[name] = guess
    # MNE refuses to retype a channel that a projector, such as an average reference, covers.
    projectors = raw.info["projs"][:]
    raw.info["projs"].clear()
    raw.set_channel_types(changes, on_unit_change="ignore")
    raw.info["projs"].extend(projectors)
