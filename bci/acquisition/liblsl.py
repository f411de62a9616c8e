"""Loading pylsl quietly, and LSL's clock."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from bci.clock import now
from bci.errors import BciError

_CONFIG_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")


@cache
def load_pylsl() -> Any:
    """The pylsl module. Its log is turned off unless the lab has an LSL configuration."""
    try:
        import pylsl
    except RuntimeError as error:
        raise BciError(f"LSL cannot be loaded. Install pylsl again. {error}") from error
    files = (Path(name).expanduser() for name in _CONFIG_FILES)
    if not os.environ.get("LSLAPICFG") and not any(file.is_file() for file in files):
        pylsl.set_config_content("[log]\nlevel = -3\n")
    return pylsl


def lsl_clock_offset() -> float:
    """Added to a time on this machine's LSL clock, it gives `bci.clock.now`'s."""
    local_clock = load_pylsl().local_clock
    readings = [(now(), local_clock(), now()) for _ in range(3)]
    before, theirs, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return float((before + after) / 2 - theirs)
