"""What BrainFlow's drivers really give, read from their source. For boards and their files."""

import re
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Any, Literal

from bci.brainflow_library import load_brainflow
from bci.formats.counters import Counting

SYNTHETIC, STREAMING, PLAYBACK = -1, -2, -3


@dataclass(frozen=True)
class Driver:
    counter: Counting | Literal["unknown", "none"] = "unknown"
    """`unknown` is believed once it runs evenly. `none` cannot show loss."""
    needs: tuple[str, ...] = ()
    """The `source.brainflow` settings without which it cannot connect."""
    takes: tuple[str, ...] = ()
    """Those that choose among boards of its kind."""
    commands: Literal["before", "after", "never"] = "before"
    """When it takes them: before its stream starts, or after."""
    pause: float = 0.0
    """Seconds that it needs before each command, and twice that before the first."""
    unit: str = "uV"
    trigger: bool = False
    """Whether the first "other" row holds the amplifier's own event codes."""
    overtaking: int = 0
    """How many samples may overtake one. Only datagrams do."""
    impedance: bool = False
    """Whether the "resistance" rows hold the EEG electrodes' impedances in ohms, in order."""

    @property
    def counting(self) -> Counting | None:
        return self.counter if isinstance(self.counter, Counting) else None


UNKNOWN = Driver()
"""Of a board that is newer than the table below."""
_BYTE = Counting(256)
_MUSE = Counting(2**16, samples=12)
_GANGLION = Counting(100, samples=2)  # The hundreds tell the compression.
_SERIAL, _PORT, _PAIRED = ("serial_port",), ("ip_port",), ("mac_address",)
_NUMBER, _ADDRESS = ("serial_number",), ("ip_address",)
_BLUETOOTH = (*_PAIRED, *_NUMBER)

# The first pattern that fits a board's name counts. Beside each is its file in BrainFlow's
# src/board_controller.
_DRIVERS = {
    "synthetic": Driver(_BYTE),
    "playback_file": Driver(needs=("file", "master_board")),
    "streaming": Driver(needs=(*_ADDRESS, *_PORT, "master_board")),
    "cyton": Driver(_BYTE, _SERIAL),  # openbci/cyton.cpp
    "cyton_daisy": Driver(Counting(256, step=2), _SERIAL),  # openbci/cyton_daisy.cpp
    "cyton_wifi": Driver(_BYTE, _PORT, _ADDRESS),  # openbci/cyton_wifi.cpp
    # One byte, but its step and its wrap are the firmware's: openbci/*_wifi.cpp, ntl/ntl_wifi.cpp
    "*_wifi": Driver("unknown", _PORT, _ADDRESS),
    "ganglion": Driver(_GANGLION, _SERIAL, _PAIRED),
    "ganglion_native": Driver(_GANGLION, takes=_BLUETOOTH),  # openbci/ganglion_native.cpp
    "galea*": Driver(takes=(*_ADDRESS, *_NUMBER), overtaking=64),  # openbci/galea_v4.cpp
    # neuromd/brainbit_bglib/callbacks.cpp
    "brainbit_bled": Driver(Counting(2**11, samples=2), _SERIAL),
    # These number the samples that reach the driver: neuromd/, pieeg/pieeg_board.cpp
    "brainbit": Driver("none", takes=_NUMBER, impedance=True),
    "callibri_eeg": Driver("none"),
    "pieeg": Driver("none", takes=_SERIAL, commands="never"),
    "unicorn": Driver(Counting(float32=True), takes=_NUMBER),  # gtec/unicorn_board.cpp
    # neurosity/notion_osc.cpp
    "notion_?": Driver(takes=_NUMBER, commands="never", trigger=True, overtaking=32),
    "crown": Driver(takes=_NUMBER, commands="never", trigger=True, overtaking=32),
    "freeeeg*": Driver(needs=_SERIAL, commands="never"),  # freeeeg/freeeeg.cpp
    "ironbci_32": Driver(needs=_SERIAL, commands="never"),
    # Its number is that of a packet that all sensors share: muse/muse_athena.cpp
    "muse_s_athena": Driver("none", takes=_BLUETOOTH),
    "muse_*_bled": Driver(_MUSE, _SERIAL, _NUMBER),
    "muse_*": Driver(_MUSE, takes=_BLUETOOTH),  # muse/muse.cpp
    # ant_neuro/ant_neuro.cpp
    "ant_neuro_*": Driver(Counting(), takes=_NUMBER, unit="V", trigger=True),
    "enophone": Driver(takes=_PAIRED, commands="never"),  # enophone/enophone.cpp
    "explore_*": Driver(takes=_PAIRED, commands="after"),  # mentalab/explore.cpp
    "brainalive": Driver(takes=_BLUETOOTH),  # brainalive/brainalive.cpp
    "aavaa_v3": Driver(takes=_BLUETOOTH),  # aavaa/aavaa_v3.cpp
    "neuropawn_knight*": Driver(needs=_SERIAL, commands="after", pause=1.0),  # neuropawn/
    "biolistener": Driver(Counting(), takes=(*_ADDRESS, *_PORT)),
    # A closed library fills their rows: synchroni/synchroni_board.cpp
    "synchroni_*": Driver(takes=_BLUETOOTH),
    "ob?000_*": Driver(takes=_BLUETOOTH),
}


def driver_of(name: str) -> Driver:
    return next((driver for pattern, driver in _DRIVERS.items() if fnmatch(name, pattern)), UNKNOWN)


def board_ids() -> dict[str, int]:
    """Every board's id, under a name like `cyton_daisy`."""
    boards = (board for board in load_brainflow().BoardIds if board.name != "NO_BOARD")
    return {plain_name(board.name): int(board) for board in boards}


def describe_board(board: int) -> dict[str, Any]:
    """BrainFlow's own account of the board's rows."""
    return dict(load_brainflow().BoardShim.get_board_descr(board))


def plain_name(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().lower()).replace("_board", "")
