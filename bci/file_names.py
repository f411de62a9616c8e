"""The names that Windows cannot store, found before any work is done."""

import ctypes
import re
import sys
from pathlib import Path, PureWindowsPath

from bci.errors import InputError

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?", re.I)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_LONGEST_PATH = 259
ROOM_IN_A_FOLDER = 60
"""Characters for what is written below it, such as a report's figures."""


def check_name(path: Path, *, room: int = 10) -> None:
    """Refuses a new file or folder that this system would misplace or fail on later.

    `room` is how many characters may be added to the path.
    """
    if sys.platform == "win32":
        long_paths = getattr(ctypes.windll.ntdll, "RtlAreLongPathsEnabled", lambda: 0)() & 0xFF
        longest = None if long_paths else _LONGEST_PATH - room
        if problem := problem_on_windows(PureWindowsPath(Path.cwd(), path), longest):
            raise InputError(f"Windows cannot use the name {path}: {problem}")


def problem_on_windows(path: PureWindowsPath, longest: int | None) -> str | None:
    for part in path.parts[1 if path.anchor else 0 :]:
        if _DEVICE.fullmatch(part):
            return f'"{part}" is the name of a device. Choose another.'
        if found := _FORBIDDEN.search(part):
            return f"{found[0]!r} is not allowed in a name. Leave it out."
        if part.endswith((".", " ")) and part != "..":
            return f'"{part}" ends in a dot or a space. Leave that out.'
    if longest is not None and len(str(path)) > longest and not path.drive.startswith("\\\\?"):
        return (
            f"its whole path has {len(str(path))} characters, and may have {longest}. "
            "Choose a shorter one, or enable long paths in Windows."
        )
    return None
