"""The formats that MNE reads, with their side files and their epoched forms."""

from pathlib import Path

import mne
import numpy as np
from mne.io.curry.curry import RawCurry

from bci.channels import VOLTAGE_TYPES, guess_type, holds_codes
from bci.errors import InputError
from bci.formats.blocks import blocks, stored_values
from bci.formats.brainvision import read_brainvision
from bci.formats.channel import Channel, without_false_eeg
from bci.formats.cnt import read_cnt
from bci.formats.details import details_of
from bci.formats.edf import read_edf
from bci.formats.limits import check_recording
from bci.formats.sidecars import retype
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


def _main_file(path: Path) -> Path:
    """The file that opens a recording of several files, given any of them."""
    suffix = path.suffix.lower()
    if suffix == ".dat" and _has_curry_header(path):
        return path
    if suffix in (".dpa", ".dpo", ".cef", ".ceo") and path.with_suffix("").is_file():
        return path.with_suffix("")
    if suffix in _MAIN_FILES and path.with_suffix(_MAIN_FILES[suffix]).is_file():
        return path.with_suffix(_MAIN_FILES[suffix])
    return path


def _has_curry_header(path: Path) -> bool:
    return any(path.with_suffix(suffix).is_file() for suffix in _CURRY_HEADERS)


def read_with_mne(path: Path) -> mne.io.BaseRaw:
    raw = _open(path := _main_file(path))
    check_recording(len(raw.ch_names), raw.info["sfreq"], raw.n_times, path)
    _describe(raw, is_fif=".fif" in path.name.lower())
    _settle_types(raw)
    return raw


def _open(path: Path) -> mne.io.BaseRaw:
    suffix = path.suffix.lower()
    if suffix == ".cnt":
        return read_cnt(path)
    if suffix in (".edf", ".bdf"):
        return read_edf(path)
    if suffix == ".vhdr":
        return read_brainvision(path)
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

    if not _has_curry_header(path):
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
    mark_boundaries(raw, range(length, raw.n_times, length))


def _describe(raw: mne.io.BaseRaw, *, is_fif: bool) -> None:
    """Each channel's unit in the file, where its format's own module has not given it."""
    units, details = getattr(raw, "_orig_units", None) or {}, details_of(raw)
    for known, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True):
        name = known["ch_name"]
        if name in details.stored:
            continue
        unit = "m" if known["unit"] == mne.io.constants.FIFF.FIFF_UNIT_M else units.get(name, "")
        if not (microvolts_per(unit) or cm_per(unit)):
            details.unit_is_implied.add(name)
            unit = ("V" if is_fif else "uV") if kind in VOLTAGE_TYPES else ""
        applied = 1e-6 * (microvolts_per(unit) or 1e6)
        details.stored[name] = (Channel(name, kind, unit), applied)


def _settle_types(raw: mne.io.BaseRaw) -> None:
    details, kinds = details_of(raw), {}
    for channel in without_false_eeg([details.stored[name][0] for name in raw.ch_names]):
        guess, kind = guess_type(channel.name), channel.kind
        if kind == "misc" and channel.microvolts and guess in ("eog", "emg", "ecg"):
            kind = guess
        kinds[channel.name] = kind
    retype(raw, kinds)


def find_scaled_codes(raw: mne.io.BaseRaw) -> None:
    """Notes which triggers and counters were taken for µV on the way. They are whole numbers."""
    stored = details_of(raw).stored
    for column, (name, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        channel, _ = stored[name]
        if holds_codes(name, kind):
            stored[name] = (channel, _scale_of_codes(raw, column) if channel.microvolts else 1.0)


def _scale_of_codes(raw: mne.io.BaseRaw, column: int) -> float:
    for start, stop in blocks(0, raw.n_times, len(raw.ch_names)):
        values = stored_values(raw, start, stop, np.array([column]))
        values = values[np.abs(values) > 1e-7]
        if len(values):
            wholes = (
                scale
                for scale in (1.0, 1e-3, 1e-6)
                if np.abs(values).min() > scale / 2
                and np.allclose(values / scale, np.round(values / scale), rtol=1e-6, atol=1e-3)
            )
            return next(wholes, 1e-6 if np.abs(values).max() < 1 else 1.0)
    return 1.0
