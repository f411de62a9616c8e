"""Opening a recording, whatever its format."""

import io
import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import mne
import numpy as np

from bci.errors import BciError, InputError
from bci.files import numbered_files
from bci.formats.bci2000 import is_bci2000, read_bci2000
from bci.formats.blocks import Progress, in_memory
from bci.formats.details import details_of
from bci.formats.limits import check_sfreq
from bci.formats.mne_files import find_scaled_codes, read_with_mne
from bci.formats.scaling import in_volts
from bci.formats.sidecars import apply_sidecars
from bci.formats.survey import survey
from bci.formats.text.headsets import refuse_testbench
from bci.formats.text.recordings import read_text_recording
from bci.formats.units import microvolts_per
from bci.formats.xdf.reading import read_xdf
from bci.formats.xdf.writer import MAGIC

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", "")
_FOLDER_SUFFIXES = (".ds", ".mff", ".mefd")
# What MNE warns of that the user must know, and how we say it.
_PASSED_ON = {
    r"does not match the file size|Invalid tag with only|doesn't match actual data": (
        "The file is not as long as its header says."
    ),
    r"MarkerFile '(.*)' not found; no annotations": (
        r"The marker file \1 is missing, so there are no markers. Copy it beside the header."
    ),
    r"Omitted (\d+) annotation": r"\1 events lie outside the recording, and were left out.",
    r"(Scaling factor will not be|Physical range is not) defined in .*channels:\s(.*)": (
        r"The header gives no scale for \2, so the unit of their values is unknown."
    ),
}
_FORMATS = (
    "BCI2000, Neuroscan, Curry, XDF, EDF, BDF, BrainVision, EEGLAB, FIF, KIT, CSV, "
    "and the other formats of MNE"
)
_one_at_a_time = threading.Lock()


def read_recording(
    path: str | Path,
    *,
    sfreq: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
) -> mne.io.BaseRaw:
    """Open a recording with its samples in memory. A visit's folder gives all its parts, joined.

    `sfreq` (Hz) and `unit` (`uV`, `mV` or `V`) settle files that do not say. `stream` is the name
    of the XDF stream to take, where a file has several of EEG.
    Raises `InputError` if the file cannot be used.
    """
    raw = open_recording(path, sfreq=sfreq, unit=unit, stream=stream)
    with _failures_explained(Path(path)), _quietly():
        return in_memory(raw)


def open_recording(
    path: str | Path,
    *,
    sfreq: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    progress: Progress | None = None,
) -> mne.io.BaseRaw:
    """As `read_recording`, but the samples stay in the file wherever its format allows."""
    if sfreq is not None:
        check_sfreq(sfreq, "The argument sfreq")
    if unit is not None and not microvolts_per(unit):
        raise InputError(f'"{unit}" is not a unit of voltage. Give uV, mV or V.')
    path = Path(path)
    with _failures_explained(path), _quietly() as caught:
        raw = _read(_locate(path), sfreq, stream, progress)
        raw = in_volts(raw, unit)
        survey(raw, progress)
    if stream and not details_of(raw).streams:
        raise InputError(f"{path} is no XDF file, so it has no streams. Leave out the stream.")
    for text in dict.fromkeys(str(each.message) for each in caught):
        for sign, warning in _PASSED_ON.items():
            if found := re.search(sign, text):
                details_of(raw).warnings.append(found.expand(warning))
    if sfreq is not None and abs(raw.info["sfreq"] / sfreq - 1) > 0.01:
        raise InputError(
            f"{path} says that its rate is {raw.info['sfreq']:g} Hz, not {sfreq:g} Hz. "
            "Leave out sfreq."
        )
    return raw


def _locate(path: Path) -> list[Path]:
    """The file, or the parts of a visit."""
    path = path.expanduser()
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path.")
    if path.is_dir() and path.suffix.lower() in _FOLDER_SUFFIXES:
        return [path]
    files = numbered_files(path / "recording.xdf") if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path} is a folder with no recording.xdf in it. Name a file.")
    if not (filled := [each for each in files if each.stat().st_size]):
        raise InputError(f"{files[0]} is empty. Copy it again, or choose another recording.")
    return filled


def _read(
    paths: list[Path], sfreq: float | None, stream: str | None, progress: Progress | None
) -> mne.io.BaseRaw:
    path, head = paths[0], b""
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(1024)
    suffix = path.suffix.lower()
    if is_bci2000(head):
        raw = read_bci2000(path)
    elif head.startswith(MAGIC):
        raw = read_xdf(paths, stream, progress)
    elif suffix == ".xdf":
        raise InputError(f'{path} does not begin with "XDF:", as XDF files do. Copy it again.')
    elif suffix in (".xls", ".xlsx", ".ods"):
        raise InputError(f"{path} is a spreadsheet. Save it as CSV.")
    elif suffix in _TABLE_SUFFIXES and b"BOXY" not in head[:256]:
        refuse_testbench(head, path)
        raw = read_text_recording(path, sfreq)
    else:
        raw = read_with_mne(path)
        apply_sidecars(raw, path)
        find_scaled_codes(raw)
        return raw
    apply_sidecars(raw, path)
    return raw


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
