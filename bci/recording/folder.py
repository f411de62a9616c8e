"""A recording's folder: the names in it, and making a new one."""

import io
import platform
import re
import shutil
from collections.abc import Iterable
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np

from bci import __version__
from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats
from bci.clock import STEP_RATE
from bci.engine.protocol import plan_phases
from bci.errors import InputError
from bci.file_names import ROOM_IN_A_FOLDER, check_name
from bci.files import first_unused, nearest_existing, numbered, numbered_files, write_new
from bci.recording.lock import LOCK
from bci.settings import Settings
from bci.settings.loading import settings_text

XDF = "recording.xdf"
CONFIG = "config.toml"
PATH = "path.npy"
DECODER = "decoder.npz"
TRIALS = "trials.tsv"
SUMMARY = "summary.json"
REPORT = "report.html"

_SYSTEM_FILES = {".ds_store", "desktop.ini", "thumbs.db", LOCK}
_SPARE_SECONDS = 120
_LIBRARIES = ("numpy", "scipy", "mne", "pylsl", "brainflow")


def xdf_parts(folder: Path) -> list[Path]:
    """`recording.xdf`, then one more file for each time that the run was resumed."""
    return numbered_files(folder / XDF)


def recording_folder(given: Path) -> Path:
    """Of a recording that is named by its folder or by its XDF file."""
    folder = given.parent if given.name == XDF else given
    if not (folder / CONFIG).is_file() or not xdf_parts(folder):
        raise InputError(
            f"{given} is not a recording. Give the folder of a run, which holds {XDF} and {CONFIG}."
        )
    return folder


def safe_name(text: str) -> str:
    """What is left of a user's text once it can be nothing but one file name."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-") or "subject"


def new_folder_name(subject: str, parent: Path = Path("recordings")) -> Path:
    return first_unused(parent / f"{safe_name(subject)}_{datetime.now():%Y-%m-%d_%H-%M-%S}")


def check_unused(folder: Path) -> None:
    check_name(folder, room=ROOM_IN_A_FOLDER)
    try:
        in_use = folder.exists() and (
            not folder.is_dir()
            or any(each.name.lower() not in _SYSTEM_FILES for each in folder.iterdir())
        )
    except OSError as error:
        raise _cannot_write(folder, error) from error
    if in_use:
        resume = f', or continue it with: bci resume "{folder}"' if xdf_parts(folder) else ""
        raise InputError(
            f"The output folder {folder} is in use, and a recording is never overwritten. "
            f"Choose a new or empty folder{resume}."
        )


def check_space(folder: Path, streams: Iterable[StreamInfo], seconds: float) -> None:
    rate = sum(
        each.sfreq * (9 + len(each.channels) * np.dtype(each.precision).itemsize)
        for each in streams
    )
    needed = 1.2 * (rate + 10_000) * (seconds + _SPARE_SECONDS)
    free = shutil.disk_usage(nearest_existing(folder)).free
    if free < needed:
        raise InputError(
            f"The disk of {folder} has {free / 1e6:,.0f} MB free, and this run needs about "
            f"{needed / 1e6:,.0f} MB. Free some space, or choose a folder on another disk."
        )


def planned_seconds(settings: Settings) -> float:
    return sum(phase.steps or 0 for phase in plan_phases(settings)) / STEP_RATE


def create_part(folder: Path, number: int) -> io.FileIO:
    """Claims the folder: of two programs that try at once, only one gets the file."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return io.FileIO(numbered(folder / XDF, number), "x")
    except OSError as error:
        raise _cannot_write(folder, error) from error


def write_setup(folder: Path, settings: Settings, path: Floats) -> None:
    write_new(folder / CONFIG, settings_text(settings).encode())
    content = io.BytesIO()
    np.save(content, path, allow_pickle=False)
    write_new(folder / PATH, content.getvalue())


def provenance() -> dict[str, object]:
    """When and with what a part was recorded."""
    return {
        "date": datetime.now().astimezone().isoformat(timespec="seconds"),
        "platform": f"{platform.system()} {platform.release()}, Python {platform.python_version()}",
        "versions": {"bci": __version__, **{name: version(name) for name in _LIBRARIES}},
    }


def _cannot_write(folder: Path, error: OSError) -> InputError:
    return InputError(f"Cannot record into {folder}: {error.strerror}. Choose another folder.")
