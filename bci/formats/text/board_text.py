"""The text files of the OpenBCI GUI and of BrainFlow, whose columns are laid out by the board."""

import re
from functools import cache
from typing import Any

import mne
import numpy as np

from bci.arrays import Floats
from bci.errors import InputError, listing
from bci.formats.assembly import raw_from_values
from bci.formats.boards import SYNTHETIC, UNKNOWN, Driver, board_ids, describe_board, driver_of
from bci.formats.channel import Channel
from bci.formats.details import details_of
from bci.formats.text.counted import counted_rows
from bci.formats.text.tables import TextTable
from bci.formats.timestamps import find_breaks, mean_step, unix_unit, without_jitter
from bci.formats.triggers import Triggers, board_markers

_OPENBCI = re.compile(r"OpenBCI\s+Raw\s+E[EX]G\s+Data", re.IGNORECASE)
_CHANNEL_COUNT = re.compile(r"number of channels\s*=\s*(\d{1,9})", re.IGNORECASE)
_AUXILIARY = re.compile(r"accel|analog|digital", re.IGNORECASE)
# Stamps are times of arrival over a radio link. Shorter losses show in the board's counter.
_SHORTEST_GAP = 0.5

_Board = dict[str, Any]


def is_openbci(table: TextTable) -> bool:
    return bool(_OPENBCI.search(table.title))


def read_openbci(table: TextTable, sfreq: float | None) -> mne.io.BaseRaw:
    """In every version: a counter, the EEG in µV, three accelerations, and the rest."""
    width = len(table.names)
    stated = _CHANNEL_COUNT.search(table.title)
    fitting = [count for count in (4, 8, 16) if count + 4 <= width]
    count = int(stated[1]) if stated else max(fitting, default=0)
    if not sfreq or not 0 < count < width:
        raise InputError(
            f"The OpenBCI header of {table.path} does not fit its {width} columns. It needs "
            'lines such as "%Number of channels = 8" and "%Sample Rate = 250 Hz".'
        )
    names = [f"EXG Channel {index}" for index in range(count)]
    leading = list(range(count + 1))
    if {"Sample Index", *names} <= {*table.names}:  # a spreadsheet may have moved them
        leading = [table.names.index(name) for name in ("Sample Index", *names)]
    channels = {at: Channel(name, "eeg", "uV") for at, name in zip(leading[1:], names, strict=True)}
    marker = None
    rest = [
        column for column in range(width) if column not in leading and table.holds_numbers(column)
    ]
    for place, column in enumerate(rest):
        name = table.names[column] or (f"Accel Channel {place}" if place < 3 else "")
        if _AUXILIARY.match(name):
            channels[column] = Channel(name, "misc")
        elif name.lower().startswith("marker"):
            marker = column
    values = np.zeros((len(table.lines), width), order="F")
    numeric = [*leading, *rest]
    values[:, numeric] = table.numbers(numeric)
    if len(values) > 1 and not values[0].any():  # Version 5 begins with a row of zeros.
        values = values[1:]
    stamps = (_unix_seconds(values[:, column]) for column in rest if column not in channels)
    times = next((each for each in stamps if each is not None), None)
    board = {4: "ganglion", 8: "cyton", 16: "cyton_daisy"}.get(count, "")
    driver = UNKNOWN if "wifi" in table.title.lower() else driver_of(board)
    return _build(table, values, channels, sfreq, driver, leading[0], marker, None, times)


def read_brainflow(table: TextTable, sfreq: float | None) -> mne.io.BaseRaw | None:
    """None unless the table is BrainFlow's. Its columns and its stamps' rate tell the board."""
    width = len(table.names)
    if any(table.names) or not all(map(table.holds_numbers, range(width))):
        return None
    values = table.numbers(range(width))
    clocks = [column for column in range(width) if _unix_seconds(values[:, column]) is not None]
    if not clocks:
        return None
    boards = [
        board
        for board in _boards()
        if board["num_rows"] == width and board["timestamp_channel"] in clocks
    ]
    if not boards:
        return None
    times = _unix_seconds(values[:, boards[0]["timestamp_channel"]])
    assert times is not None
    rate = sfreq or 1 / mean_step(times)
    nearest = min((board["sampling_rate"] for board in boards), key=lambda each: abs(each - rate))
    boards = [board for board in boards if board["sampling_rate"] == nearest]
    if not sfreq and abs(rate / nearest - 1) > 0.1:
        raise InputError(
            f"The timestamps in {table.path} give {rate:.4g} Hz, and BrainFlow's "
            f"{boards[0]['name']} runs at {nearest} Hz. Give the true rate as sfreq."
        )
    board = boards[0]
    if any(each["eeg_channels"] != board["eeg_channels"] for each in boards):
        raise InputError(
            f"{table.path} could come from {listing({each['name']: 0 for each in boards})}, whose "
            'columns differ. Add a first line that names the columns, with "time" for the stamps.'
        )
    # Of boards with the same columns, only ANT's give volts, which the values then show.
    in_volts = [each for each in boards if each["driver"].unit == "V"]
    is_small = np.nanmedian(np.abs(np.diff(values[:, board["eeg_channels"]], axis=0))) < 1e-3
    boards = (in_volts if is_small else [each for each in boards if each not in in_volts]) or boards
    board, driver = boards[0], _agreed([each["driver"] for each in boards])
    labels = {each.get("eeg_names", "") for each in boards}
    names = labels.pop().split(",") if len(labels) == 1 else []
    channels = {
        column: Channel(name, "eeg", driver.unit)
        for column, name in zip(board["eeg_channels"], [*names, *[""] * width], strict=False)
    }
    for group in ("accel", "analog"):
        for index, column in enumerate(board.get(f"{group}_channels", [])):
            channels[column] = Channel(f"{group.title()} Channel {index}", "misc")
    counter, marker = board.get("package_num_channel", 0), board.get("marker_channel")
    trigger = board["other_channels"][0] if driver.trigger else None
    rate = sfreq or nearest
    return _build(table, values, channels, rate, driver, counter, marker, trigger, times)


@cache
def _boards() -> list[_Board]:
    described = (
        describe_board(board) | {"driver": driver_of(name)}
        for name, board in board_ids().items()
        if board >= SYNTHETIC
    )
    return [board for board in described if board.get("eeg_channels")]


def _agreed(drivers: list[Driver]) -> Driver:
    """What holds whichever of them wrote the file."""
    facts = {(each.counter, each.unit, each.trigger) for each in drivers}
    return drivers[0] if len(facts) == 1 else UNKNOWN


def _unix_seconds(values: Floats) -> Floats | None:
    """None unless the column is Unix time, in whatever unit."""
    seconds = values * (unix_unit(values[0]) or np.nan)
    is_time = bool(np.all((seconds > 1e9) & (seconds < 4e9))) and mean_step(seconds) > 0
    return seconds if is_time else None


def _build(
    table: TextTable,
    values: Floats,
    channels: dict[int, Channel],
    sfreq: float,
    driver: Driver,
    counter: int,
    marker: int | None,
    trigger: int | None,
    times: Floats | None,
) -> mne.io.BaseRaw:
    """`counter`, `marker` and `trigger` are columns."""
    eeg = [column for column, channel in channels.items() if channel.kind == "eeg"]
    numbers = None if driver.counter == "none" else values[:, counter]
    counted = counted_rows(values[:, eeg], numbers, times, sfreq, driver.counting)
    values, cuts = values[counted.rows], counted.cuts
    if times is not None:
        cuts = sorted({*cuts, *find_breaks(times[counted.rows], _SHORTEST_GAP)})
        times = without_jitter(times[counted.rows], cuts)
    marks = [] if marker is None else board_markers(values[:, marker])
    marks += [] if trigger is None else Triggers(trigger, from_start=True).find(values)
    signals, described = values[:, list(channels)], list(channels.values())
    raw = raw_from_values(
        table.path, described, signals, sfreq, cuts=cuts, marks=marks, times=times
    )
    details_of(raw).warnings += counted.warnings
    details_of(raw).is_counted = counted.is_counted
    return raw
