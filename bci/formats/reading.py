"""Opening a recording, whatever its format."""

import io
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import mne
import numpy as np

from bci.errors import BciError, InputError
from bci.formats.bci2000 import is_bci2000, read_bci2000
from bci.formats.details import details_of
from bci.formats.limits import check_sfreq
from bci.formats.mne_files import has_curry_header, main_file, read_with_mne
from bci.formats.text.recordings import read_text_recording
from bci.formats.units import microvolts_per
from bci.formats.xdf.reading import read_xdf
from bci.formats.xdf.writer import MAGIC

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", "")
_FOLDER_SUFFIXES = (".ds", ".mff", ".mefd")
_CUT_SHORT = ("does not match the file size", "Invalid tag with only", "doesn't match actual data")
_FORMATS = (
    "BCI2000, Neuroscan, Curry, XDF, EDF, BDF, BrainVision, EEGLAB, FIF, KIT, CSV, "
    "and the other formats of MNE"
)
_one_at_a_time = threading.Lock()


def read_recording(
    path: str | Path, *, sfreq: float | None = None, unit: str | None = None
) -> mne.io.BaseRaw:
    """Open a recording, or the `recording.xdf` in a folder, with its samples in memory.

    `sfreq` (Hz) and `unit` (`uV`, `mV` or `V`) settle files that do not say.
    Raises `InputError` if the file cannot be used.
    """
    if sfreq is not None:
        check_sfreq(sfreq, "The argument sfreq")
    if unit is not None and not microvolts_per(unit):
        raise InputError(f'"{unit}" is not a unit of voltage. Give uV, mV or V.')
    path = Path(path)
    with _failures_explained(path), _quietly() as caught:
        raw = _read(_locate(path), sfreq, unit)
    if any(sign in str(each.message) for each in caught for sign in _CUT_SHORT):
        details_of(raw).warnings.append("The file is not as long as its header says.")
    if sfreq is not None and abs(raw.info["sfreq"] / sfreq - 1) > 0.01:
        raise InputError(
            f"{path} says that its rate is {raw.info['sfreq']:g} Hz, not {sfreq:g} Hz. "
            "Leave out sfreq."
        )
    return raw


def _locate(path: Path) -> Path:
    path = path.expanduser()
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path.")
    if path.is_dir():
        if path.suffix.lower() in _FOLDER_SUFFIXES:
            return path
        if not (path / "recording.xdf").is_file():
            raise InputError(f"{path} is a folder with no recording.xdf in it. Name a file.")
        path = path / "recording.xdf"
    if not path.stat().st_size:
        raise InputError(f"{path} is empty. Copy it again, or choose another recording.")
    return path


def _read(path: Path, sfreq: float | None, unit: str | None) -> mne.io.BaseRaw:
    if path.is_dir():
        return read_with_mne(path)
    with path.open("rb") as file:
        head = file.read(256)
    suffix = path.suffix.lower()
    if is_bci2000(head):
        return read_bci2000(path)
    if head.startswith(MAGIC):
        return read_xdf(path, unit)
    if suffix == ".xdf":
        raise InputError(f'{path} does not begin with "XDF:", as XDF files do. Copy it again.')
    if suffix in (".xls", ".xlsx", ".ods"):
        raise InputError(f"{path} is a spreadsheet. Save it as CSV.")
    if suffix in _TABLE_SUFFIXES and b"BOXY" not in head:
        return read_text_recording(path, sfreq, unit)
    return read_with_mne(path if suffix == ".dat" and has_curry_header(path) else main_file(path))


@contextmanager
def _failures_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BciError:
        raise
    except MemoryError as error:
        raise InputError(
            f"{path} does not fit into this computer's memory. Export a shorter part of it."
        ) from error
    # Other people's readers fail on a damaged file with any kind of exception.
    except Exception as error:
        cause = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
        if cause.startswith("Unsupported file type"):
            cause, fix = f'"{path.suffix}" is no known ending', f"bci reads {_FORMATS}."
        elif isinstance(error, PermissionError):
            fix = "Check that you may read it, and that no other program has it open."
        elif isinstance(error, FileNotFoundError):
            fix = "Copy all of the recording's files into one folder, under their first names."
        elif isinstance(error, ImportError) or "pip install" in cause:
            fix = "Install that package, or export the recording as EDF."
        else:
            fix = "It may be damaged, or not in the format of its name. Copy or export it again."
        raise InputError(f"Cannot read {path}: {cause}. {fix}") from error


@contextmanager
def _quietly() -> Iterator[list[warnings.WarningMessage]]:
    """Keeps the libraries' chatter from the user, and gives their warnings."""
    root, xdf = logging.getLogger(), logging.getLogger("pyxdf")
    with (
        _one_at_a_time,
        warnings.catch_warnings(record=True) as caught,
        mne.use_log_level("warning"),
        redirect_stdout(io.StringIO()),
        np.errstate(all="ignore"),
    ):
        warnings.simplefilter("always")
        root_level, xdf_level = root.level, xdf.level
        # curryreader sets up the root logger, unless that has a handler already.
        handler = logging.NullHandler()
        root.addHandler(handler)
        xdf.setLevel(logging.CRITICAL)
        try:
            yield caught
        finally:
            root.removeHandler(handler)
            root.setLevel(root_level)
            xdf.setLevel(xdf_level)
