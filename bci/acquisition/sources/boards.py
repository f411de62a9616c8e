"""A BrainFlow board as a source."""

import itertools
import math
import re
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source, SourceLost, clock_offset
from bci.brainflow_library import load_brainflow
from bci.clock import now, wall_time
from bci.errors import InputError, listing
from bci.origins import Origin
from bci.settings.source import BrainFlowSettings

SYNTHETIC, STREAMING, PLAYBACK = -1, -2, -3
_COUNTER_STEPS = {SYNTHETIC: 1, 0: 1, 2: 2, 5: 1}
"""Boards whose package number counts samples in one byte: Cyton, Daisy and Cyton WiFi."""
_POLL_SECONDS = 0.001  # BrainFlow has no call that waits for data
_BUFFER_SAMPLES = 100_000
_SESSIONS = itertools.count()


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


class Board:
    """One BrainFlow session. `master` is the board whose rows it gives."""

    def __init__(self, name: str, board: int, master: int, settings: BrainFlowSettings) -> None:
        self._name = name
        self._commands = settings.commands
        self._description = describe_board(master)
        self._brainflow = load_brainflow()
        parameters = self._brainflow.BrainFlowInputParams()
        for key, value in settings.model_dump(exclude={"master_board"}).items():
            if hasattr(parameters, key):
                setattr(parameters, key, value)
        if master != board:
            parameters.master_board = master
        if board == SYNTHETIC:  # BrainFlow allows one session for each set of parameters
            parameters.other_info = str(next(_SESSIONS))
        self._shim = self._brainflow.BoardShim(board, parameters)
        self._prepared = False

    def start(self) -> None:
        try:
            self._shim.prepare_session()
            self._prepared = True
            for command in self._commands:
                self._shim.config_board(command)
            self._shim.start_stream(_BUFFER_SAMPLES)
        except self._brainflow.BrainFlowError as error:
            raise InputError(
                f"BrainFlow cannot open the {self._name} board ({error}). Check that it is on "
                "and free, and set source.brainflow.serial_port, mac_address, ip_address or "
                "file, as the board needs."
            ) from error

    def read(self, timeout: float, wanted: list[int]) -> Block | None:
        """The `wanted` rows, with the package number as the counter."""
        deadline = now() + timeout
        try:
            while not self._shim.get_board_data_count():
                if now() >= deadline:
                    return None
                time.sleep(_POLL_SECONDS)
            rows = self._shim.get_board_data()
        except self._brainflow.BrainFlowError as error:
            raise SourceLost(f"The {self._name} board has failed ({error}).") from error
        codes = rows[self._description["marker_channel"]]
        with np.errstate(invalid="ignore"):
            numbers = rows[self._description["package_num_channel"]].astype(np.int64)
        return Block(
            np.ascontiguousarray(rows[wanted].T),
            rows[self._description["timestamp_channel"]],
            clock_offset(wall_time),
            numbers,
            [(int(row), f"{codes[row]:g}") for row in np.flatnonzero(codes)],
        )

    def close(self) -> None:
        if self._prepared:  # or else the session may be somebody else's
            with suppress(self._brainflow.BrainFlowError):  # an unplugged board cannot be told
                self._shim.release_session()
        # Once collected, a shim would release any later session with the same parameters.
        self._shim.board_id = int(self._brainflow.BoardIds.NO_BOARD)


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
        if "eeg" not in self._types.values():
            raise InputError(f"BrainFlow's {self._name} board has no EEG. Choose another.")
        self._board: Board | None = None

    def open(self) -> StreamInfo:
        self._board = Board(self._name, self._id, self._master, self._settings)
        self._board.start()
        names = self._description.get("eeg_names", "").split(",")
        labels = [names[i] if i < len(names) else "" for i in range(len(self._types))]
        origin: Origin = "file" if self._id == PLAYBACK else "live"
        return StreamInfo(
            self._name,
            tuple(labels),
            tuple(self._types.values()),
            float(self._settings.sfreq or self._description["sampling_rate"]),
            "synthetic" if self._master == SYNTHETIC else origin,
            "float64",
        )

    def read(self, timeout: float) -> Block | None:
        assert self._board
        block = self._board.read(timeout, list(self._types))
        if block is None or block.counter is None:
            return block
        step = self._counter_step
        return replace(block, counter=block.counter // step if step else None)

    def close(self) -> None:
        if self._board:
            self._board.close()
        self._board = None
