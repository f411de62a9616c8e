"""A BrainFlow board as a source."""

import math
import re
import time
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source, SourceLost
from bci.clock import now
from bci.errors import InputError, listing
from bci.settings.source import BrainFlowSettings

SYNTHETIC, STREAMING, PLAYBACK = -1, -2, -3
_COUNTER_STEPS = {SYNTHETIC: 1, 0: 1, 2: 2, 5: 1}
"""Boards whose package number counts samples in one byte: Cyton, Daisy and Cyton WiFi."""
_POLL_SECONDS = 0.001  # BrainFlow has no call that waits for data
_BUFFER_SAMPLES = 100_000


@cache
def load_brainflow() -> Any:
    from brainflow import board_shim

    board_shim.BoardShim.disable_board_logger()
    return board_shim


def board_ids() -> dict[str, int]:
    """Every board's id, under a name like `cyton_daisy`."""
    boards = (board for board in load_brainflow().BoardIds if board.name != "NO_BOARD")
    return {_plain(board.name): int(board) for board in boards}


def describe_board(board: int) -> dict[str, Any]:
    return dict(load_brainflow().BoardShim.get_board_descr(board))


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().lower()).replace("_board", "")


def _find_board(text: str) -> tuple[str, int]:
    boards = board_ids()
    for name, board in boards.items():
        if text.strip() == str(board) or _plain(text).replace("_", "") == name.replace("_", ""):
            return name, board
    raise InputError(
        f'BrainFlow has no board "{text}". It has {listing(sorted(boards), most=len(boards))}.'
    )


class BoardSource(Source):
    """Gives the board's EEG, EOG and EMG rows, which BrainFlow has in µV."""

    def __init__(self, board: str, settings: BrainFlowSettings) -> None:
        self._name, self._id = _find_board(board)
        self._settings = settings
        self._master = self._id
        if self._id in (STREAMING, PLAYBACK):
            if not settings.master_board:
                raise InputError(
                    f"BrainFlow's {self._name} board must know which board the data is from. "
                    "Set source.brainflow.master_board."
                )
            self._master = _find_board(settings.master_board)[1]
        if self._id == PLAYBACK:
            self.patience = math.inf  # opening it again would start the file over
        self._description = describe_board(self._master)
        self._counter_step = _COUNTER_STEPS.get(self._master, 0)
        self.counter_modulus = 256 // (self._counter_step or 1)
        self._types: dict[int, str] = {}
        for kind in ("eeg", "eog", "emg"):
            for row in self._description.get(f"{kind}_channels", []):
                self._types.setdefault(row, kind)
        self._brainflow = load_brainflow()
        self._board: Any = None

    def open(self) -> StreamInfo:
        if "eeg" not in self._types.values():
            raise InputError(f"BrainFlow's {self._name} board has no EEG. Choose another.")
        self._connect()
        names = self._description.get("eeg_names", "").split(",")
        labels = [names[i] if i < len(names) else "" for i in range(len(self._types))]
        origin = "file" if self._id == PLAYBACK else "live"
        return StreamInfo(
            self._name,
            tuple(labels),
            tuple(self._types.values()),
            float(self._settings.sfreq or self._description["sampling_rate"]),
            "synthetic" if self._master == SYNTHETIC else origin,  # type: ignore[arg-type]
            "float64",
        )

    def read(self, timeout: float) -> Block | None:
        deadline = now() + timeout
        try:
            while not self._board.get_board_data_count():
                if now() >= deadline:
                    return None
                time.sleep(_POLL_SECONDS)
            rows = self._board.get_board_data()
        except self._brainflow.BrainFlowError as error:
            raise SourceLost(f"The {self._name} board has failed ({error}).") from error
        counter = None
        if self._counter_step:
            numbers = np.nan_to_num(rows[self._description["package_num_channel"]])
            counter = numbers.astype(np.int64) // self._counter_step
        codes = rows[self._description["marker_channel"]]
        return Block(
            np.ascontiguousarray(rows[list(self._types)].T),
            rows[self._description["timestamp_channel"]],
            _unix_clock_offset(),
            counter,
            [(int(row), f"{codes[row]:g}") for row in np.flatnonzero(codes)],
        )

    def close(self) -> None:
        board, self._board = self._board, None
        if board is not None:
            with suppress(self._brainflow.BrainFlowError):  # an unplugged board cannot be told
                board.release_session()

    def _connect(self) -> None:
        parameters = self._brainflow.BrainFlowInputParams()
        for key, value in self._settings.model_dump().items():
            if key != "master_board" and hasattr(parameters, key):
                setattr(parameters, key, value)
        if self._master != self._id:
            parameters.master_board = self._master
        if self._id == SYNTHETIC:  # BrainFlow allows one session for each set of parameters
            parameters.other_info = str(id(self))
        self._board = self._brainflow.BoardShim(self._id, parameters)
        try:
            self._board.prepare_session()
            for command in self._settings.commands:
                self._board.config_board(command)
            self._board.start_stream(_BUFFER_SAMPLES)
        except self._brainflow.BrainFlowError as error:
            raise InputError(
                f"BrainFlow cannot open the {self._name} board ({error}). Check that it is on "
                "and free, and set source.brainflow.serial_port, mac_address, ip_address or "
                "file, as the board needs."
            ) from error


def _unix_clock_offset() -> float:
    readings = [(now(), time.time(), now()) for _ in range(2)]
    before, unix, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - unix
