"""A file sent through BrainFlow's playback board, to rehearse the path that a board takes."""

import locale
import math
import tempfile
from pathlib import Path

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, Source, SourceFinished, clock_offset
from bci.acquisition.sources.boards import Board
from bci.acquisition.sources.file import FileSamples
from bci.clock import wall_time
from bci.errors import InputError
from bci.formats.boards import PLAYBACK, describe_board
from bci.settings.source import BrainFlowSettings

_MASTERS = (17, 52)
"""FreeEEG32 and FreeEEG128, the widest. Only their rows are used: the file sets the pace."""
_WRITE_ROWS = 2000


class PlaybackSource(Source):
    """Keeps the file's names, rate, values and annotations."""

    patience = math.inf

    def __init__(self, samples: FileSamples) -> None:
        self._samples = samples
        count = len(samples.info.channels)
        widths = {master: len(describe_board(master)["eeg_channels"]) for master in _MASTERS}
        fitting = [master for master, width in widths.items() if width >= count]
        if not fitting:
            raise InputError(
                f"{samples.info.name} has {count} channels, and BrainFlow plays at most "
                f"{max(widths.values())}. Send it through LSL with `bci emulate`."
            )
        self._master = fitting[0]
        self._description = describe_board(self._master)
        self._rows = self._description["eeg_channels"][:count]
        self._markers: list[tuple[int, str]] = []
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._board: Board | None = None
        self._played = 0

    def open(self) -> StreamInfo:
        self._folder = tempfile.TemporaryDirectory(prefix="bci-", ignore_cleanup_errors=True)
        path = Path(self._folder.name) / "playback.tsv"
        try:
            self._write(path)
        except OSError as error:
            raise InputError(
                f"Cannot write BrainFlow's copy of the file to {path} ({error}). Make room there."
            ) from error
        self._board = Board(
            "playback_file", PLAYBACK, self._master, BrainFlowSettings(file=str(path))
        )
        self._board.start()
        return self._samples.info

    def read(self, timeout: float) -> Block | None:
        assert self._board
        if self._played >= self._samples.length:  # the board itself only falls silent
            raise SourceFinished
        if (rows := self._board.read(timeout)) is None:
            return None
        numbers = rows[:, 0].astype(np.int64)
        first, self._played = int(numbers[0]), int(numbers[-1]) + 1
        markers = [
            (row - first, text) for row, text in self._markers if first <= row < self._played
        ]
        data = rows.take(self._rows, axis=1)
        stamps = rows[:, self._description["timestamp_channel"]]
        notices = () if first else self._samples.warnings
        return Block(data, stamps, clock_offset(wall_time), numbers, markers, notices)

    def close(self) -> None:
        if self._board:
            self._board.close()
        if self._folder:
            self._folder.cleanup()

    def _write(self, path: Path) -> None:
        # BrainFlow's own writer keeps six decimals, and its reader follows the C locale.
        fields = ["0"] * self._description["num_rows"]
        for row in (0, *self._rows, self._description["timestamp_channel"]):
            fields[row] = "%r"
        line, point = "\t".join(fields) + "\n", str(locale.localeconv()["decimal_point"])
        samples = self._samples
        with path.open("w", encoding="ascii", newline="") as file:
            while (first := samples.position) < samples.length:
                block = samples.next(_WRITE_ROWS)
                self._markers += [(first + row, text) for row, text in block.markers]
                numbers = np.arange(first, samples.position)
                table = np.column_stack([numbers, block.data, 1 + numbers / samples.info.sfreq])
                file.write("".join(line % tuple(row) for row in table.tolist()).replace(".", point))
