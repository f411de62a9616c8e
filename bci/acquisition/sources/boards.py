"""A BrainFlow board as a source."""

import itertools
import math
import re
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source, SourceLost, clock_offset
from bci.acquisition.units import Scaling
from bci.arrays import Floats
from bci.brainflow_library import load_brainflow
from bci.clock import now, wall_time
from bci.errors import InputError, listing
from bci.formats.boards import (
    PLAYBACK,
    STREAMING,
    SYNTHETIC,
    board_ids,
    describe_board,
    driver_of,
    plain_name,
)
from bci.formats.channel import Channel
from bci.formats.counters import CounterReader
from bci.formats.triggers import Triggers, board_markers
from bci.origins import Origin
from bci.settings.source import BrainFlowSettings, SourceSettings

_POLL_SECONDS = 0.001  # BrainFlow has no call that waits for data
_BUFFER_SAMPLES = 100_000
_IMPEDANCE_SECONDS = 1.0
_SESSIONS = itertools.count()


def _find_board(text: str) -> tuple[str, int]:
    boards = board_ids()
    for name, board in boards.items():
        if text.strip() == str(board) or _letters(text) == _letters(name):
            return name, board
    raise InputError(
        f'BrainFlow has no board "{text}". It has {listing(sorted(boards), most=len(boards))}.'
    )


def _letters(name: str) -> str:
    return plain_name(name).replace("_", "")


class Board:
    """One BrainFlow session. `master` is the board whose rows it gives."""

    def __init__(self, name: str, board: int, master: int, settings: BrainFlowSettings) -> None:
        self._name = name
        self._commands = settings.commands
        self._driver = driver_of(name)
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
        if self._commands and self._driver.commands == "never":
            raise InputError(
                f"The {self._name} board takes no commands. Remove source.brainflow.commands."
            )
        try:
            self._shim.prepare_session()
            self._prepared = True
            if self._driver.commands == "before":
                self._send_commands()
            self._shim.start_stream(_BUFFER_SAMPLES)
            if self._driver.commands == "after" and self._commands:
                self._send_commands()
                self._shim.get_board_data()  # which were measured with the old set-up
        except self._brainflow.BrainFlowError as error:
            fields = [
                f"source.brainflow.{each}" for each in self._driver.needs or self._driver.takes
            ]
            advice = f", and check {listing(fields)}" if fields else ""
            raise InputError(
                f"BrainFlow cannot open the {self._name} board ({error}). Check that it is on "
                f"and free{advice}."
            ) from error

    def _send_commands(self) -> None:
        for number, command in enumerate(self._commands):
            time.sleep(self._driver.pause * (1 if number else 2))
            try:
                self._shim.config_board(command)
            except self._brainflow.BrainFlowError as error:
                raise InputError(
                    f'The {self._name} board refuses the command "{command}" ({error}). '
                    "Correct source.brainflow.commands."
                ) from error

    def read(self, timeout: float) -> Floats | None:
        """(samples, rows)."""
        deadline = now() + timeout
        try:
            while not self._shim.get_board_data_count():
                if now() >= deadline:
                    return None
                time.sleep(_POLL_SECONDS)
            return np.ascontiguousarray(self._shim.get_board_data().T)
        except self._brainflow.BrainFlowError as error:
            raise SourceLost(f"The {self._name} board has failed ({error}).") from error

    def close(self) -> None:
        if self._prepared:  # or else the session may be somebody else's
            with suppress(self._brainflow.BrainFlowError):  # an unplugged board cannot be told
                self._shim.release_session()
        # Once collected, a shim would release any later session with the same parameters.
        self._shim.board_id = int(self._brainflow.BoardIds.NO_BOARD)


class BoardSource(Source):
    """Gives the board's EEG, EOG and EMG rows, read as `formats.boards` says."""

    def __init__(self, board: str, settings: SourceSettings) -> None:
        self._name, self._id = _find_board(board)
        self._settings = settings
        master, self._master = self._name, self._id
        if self._id in (STREAMING, PLAYBACK):
            if not settings.brainflow.master_board:
                raise InputError(
                    f"BrainFlow's {self._name} board must know which board the data is from. "
                    "Set source.brainflow.master_board."
                )
            master, self._master = _find_board(settings.brainflow.master_board)
        if self._id == PLAYBACK:
            self.patience = math.inf  # opening it again would start the file over
        self._rows = describe_board(self._master)
        self._driver = driver_of(master)
        self._types: dict[int, str] = {}
        for kind in ("eeg", "eog", "emg"):
            for row in self._rows.get(f"{kind}_channels", []):
                self._types.setdefault(row, kind)
        if "eeg" not in self._types.values():
            raise InputError(f"BrainFlow's {self._name} board has no EEG. Choose another.")
        self._board: Board | None = None

    def open(self) -> StreamInfo:
        given, driver = self._settings, self._driver
        names = self._rows.get("eeg_names", "").split(",")
        labels = [names[i] if i < len(names) else "" for i in range(len(self._types))]
        self._scaling = Scaling(
            f"The {self._name} board",
            [Channel("", kind, driver.unit) for kind in self._types.values()],
            unit=given.unit,
            resolution=given.resolution,
        )
        self._counter = CounterReader(driver.counting, late=driver.overtaking)
        self._triggers = [Triggers(self._rows["other_channels"][0])] if driver.trigger else []
        self._impedances_given = -math.inf
        self._board = Board(self._name, self._id, self._master, given.brainflow)
        self._board.start()
        origin: Origin = "file" if self._id == PLAYBACK else "live"
        return StreamInfo(
            self._name,
            tuple(labels),
            tuple(self._types.values()),
            float(_given_rate(given.brainflow) or self._rows["sampling_rate"]),
            "synthetic" if self._master == SYNTHETIC else origin,
            "float64",
        )

    def read(self, timeout: float) -> Block | None:
        assert self._board
        if (rows := self._board.read(timeout)) is None:
            return None
        data = rows[:, list(self._types)]
        markers = board_markers(rows[:, self._rows["marker_channel"]])
        block = Block(
            notices=self._scaling.check(data),
            data=np.ascontiguousarray(self._scaling.apply(data)),
            times=rows[:, self._rows["timestamp_channel"]],
            clock_offset=clock_offset(wall_time),
            markers=markers + [each for triggers in self._triggers for each in triggers.find(rows)],
            kilohms=self._impedances(rows),
        )
        if self._driver.counter == "none":
            return block
        places = self._counter.places(rows[:, self._rows["package_num_channel"]], data)
        return replace(block, counter=places, turn=self._counter.turn)

    def _impedances(self, rows: Floats) -> list[float]:
        if not self._driver.impedance or now() - self._impedances_given < _IMPEDANCE_SECONDS:
            return []
        self._impedances_given = now()
        return [ohms / 1000 for ohms in rows[-1, self._rows["resistance_channels"]].tolist()]

    def close(self) -> None:
        if self._board:
            self._board.close()
        self._board = None


def _given_rate(settings: BrainFlowSettings) -> float:
    """The user's, or else the one that a command sets. 0 where there is neither."""
    commands = (re.fullmatch(r"sampling_rate:\s*(\d+)", each) for each in settings.commands)
    return settings.sfreq or [0, *(int(each[1]) for each in commands if each)][-1]
