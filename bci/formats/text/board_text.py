"""The text files of the OpenBCI GUI and of BrainFlow, whose columns are laid out by the board."""

import re
from functools import cache
from statistics import mode
from typing import Any

import mne
import numpy as np

from bci.arrays import Floats
from bci.brainflow_library import load_brainflow
from bci.errors import InputError, listing
from bci.formats.assembly import Channel, build_raw
from bci.formats.text.tables import TextTable
from bci.formats.timestamps import find_breaks, mean_step, without_jitter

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
    channels = {1 + index: Channel(f"EXG Channel {index}", "eeg", "uV") for index in range(count)}
    marker = None
    rest = [column for column in range(count + 1, width) if table.holds_numbers(column)]
    for place, column in enumerate(rest):
        name = table.names[column] or (f"Accel Channel {place}" if place < 3 else "")
        if _AUXILIARY.match(name):
            channels[column] = Channel(name, "misc")
        elif name.lower().startswith("marker"):
            marker = column
    values = np.zeros((len(table.lines), width), order="F")
    numeric = [*range(count + 1), *rest]
    values[:, numeric] = table.numbers(numeric)
    if len(values) > 1 and not values[0].any():  # Version 5 begins with a row of zeros.
        values = values[1:]
    stamps = [values[:, column] * unit for column in rest[3:] for unit in (1.0, 1e-3)]
    times = next(filter(_is_unix_time, stamps), None)
    return _build(table, values, channels, sfreq, counter=0, marker=marker, times=times)


def read_brainflow(table: TextTable, sfreq: float | None) -> mne.io.BaseRaw | None:
    """None unless the table is BrainFlow's. Its columns and its stamps' rate tell the board."""
    width = len(table.names)
    if any(table.names) or not all(map(table.holds_numbers, range(width))):
        return None
    values = table.numbers(range(width))
    clocks = [column for column in range(width) if _is_unix_time(values[:, column])]
    if not clocks:
        return None
    boards = [
        board
        for board in _boards()
        if board["num_rows"] == width and board["timestamp_channel"] in clocks
    ]
    if not boards:
        return None
    times = values[:, boards[0]["timestamp_channel"]].copy()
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
    labels = {each.get("eeg_names", "") for each in boards}
    names = labels.pop().split(",") if len(labels) == 1 else []
    channels = {
        column: Channel(name, "eeg", "uV")
        for column, name in zip(board["eeg_channels"], [*names, *[""] * width], strict=False)
    }
    for group in ("accel", "analog"):
        for index, column in enumerate(board.get(f"{group}_channels", [])):
            channels[column] = Channel(f"{group.title()} Channel {index}", "misc")
    counter, marker = board.get("package_num_channel", 0), board.get("marker_channel")
    return _build(
        table, values, channels, sfreq or nearest, counter=counter, marker=marker, times=times
    )


@cache
def _boards() -> list[_Board]:
    brainflow = load_brainflow()
    real = [board for board in brainflow.BoardIds if board >= brainflow.BoardIds.SYNTHETIC_BOARD]
    described = (brainflow.BoardShim.get_board_descr(board) for board in real)
    return [board for board in described if board.get("eeg_channels")]


def _is_unix_time(values: Floats) -> bool:
    return bool(np.all((values > 1e9) & (values < 4e9))) and mean_step(values) > 0


def _build(
    table: TextTable,
    values: Floats,
    channels: dict[int, Channel],
    sfreq: float,
    *,
    counter: int,
    marker: int | None,
    times: Floats | None,
) -> mne.io.BaseRaw:
    cuts = _counter_breaks(values[:, counter])
    if times is not None:
        cuts = sorted({*cuts, *find_breaks(times, _SHORTEST_GAP)})
        times = without_jitter(times, cuts)
    codes = np.zeros(0) if marker is None else np.nan_to_num(values[:, marker])
    marks = [(int(row), f"{codes[row]:g}") for row in np.flatnonzero(codes)]
    signals = values[:, list(channels)]
    return build_raw(
        table.path, list(channels.values()), signals, sfreq, cuts=cuts, marks=marks, times=times
    )


def _counter_breaks(counter: Floats) -> list[int]:
    """Where a wrapping counter skips. None, if the board does not count evenly."""
    steps = np.diff(counter)
    if not len(steps) or not np.isfinite(steps).all() or (step := mode(steps.tolist())) <= 0:
        return []
    skips = np.flatnonzero(steps % (np.ptp(counter) + step) != step) + 1
    return skips.tolist() if len(skips) <= 0.1 * len(steps) else []
