"""Appending a run to its XDF file, on threads of its own so that the engine never waits."""

import errno
import io
import os
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from bci.arrays import Floats
from bci.clock import now
from bci.errors import BciError
from bci.formats.xdf import writer as xdf_writer
from bci.formats.xdf.writer import StreamHeader
from bci.recording.streams import MARKERS

WRITE_SECONDS = 0.25
SLOW_SECONDS = 5.0
_SYNC_SECONDS = 1.0
_OFFSET_SECONDS = 5.0
_MOST_WAITING = 200


@dataclass
class Batch:
    """What belongs together in the file: a crash keeps all of it or none."""

    numbers: list[tuple[int, Floats, Floats]] = field(default_factory=list)
    """Stream, times and values."""
    markers: list[tuple[float, str]] = field(default_factory=list)


class Recorder:
    """When the disk fails, the data waits in memory and is written once the disk is back.

    A system may throw away what a failed sync was to store, and then let the next one succeed.
    So everything is kept until a sync has confirmed it, and written again after one that fails.
    """

    def __init__(self, file: io.FileIO, headers: Mapping[int, StreamHeader]) -> None:
        self._file = file
        self._headers = headers
        self._waiting: deque[Batch] = deque()
        self._unwritten = bytearray(xdf_writer.file_header())
        for stream, header in headers.items():
            self._unwritten += xdf_writer.stream_header(stream, header)
        self._unconfirmed = bytearray()
        self._good_size = self._synced_size = 0
        self.failed_syncs = self._mended_syncs = 0
        self._spans = dict.fromkeys(headers, (0.0, 0.0, 0))
        self._last_offset = -np.inf
        self._write_error: str | None = None
        self._sync_error: str | None = None
        self._last_write = now()
        self._closing = threading.Event()
        self._wake = threading.Event()
        self._written = threading.Event()
        self._write()
        # A slow sync must not hold up the writes, which are what survives a killed program.
        self._threads = [_started(self._keep_writing), _started(self._keep_syncing)]

    @property
    def trouble(self) -> str | None:
        """Why the data is not reaching the disk."""
        if error := self._write_error or self._sync_error:
            return f"The recording cannot be written: {error}"
        return "The disk is too slow." if now() - self._last_write > SLOW_SECONDS else None

    def add(self, batch: Batch) -> None:
        if batch.numbers or batch.markers:
            self._waiting.append(batch)

    def keep_up(self) -> None:
        """For sources that can wait: do not get far ahead of the disk."""
        if len(self._waiting) > _MOST_WAITING:
            self._written.clear()
            self._wake.set()
            self._written.wait(WRITE_SECONDS)

    def close(self) -> None:
        self._closing.set()
        self._wake.set()
        for thread in self._threads:
            thread.join()
        self._encode_waiting()
        for stream, (first, last, count) in self._spans.items():
            self._unwritten += xdf_writer.clock_offset(stream, last)
            self._unwritten += xdf_writer.stream_footer(stream, first, last, count)
        for _ in range(2):  # the second mends a sync that fails now
            self._write()
            self._sync()
        self._file.close()
        if error := self._write_error or self._sync_error:
            raise BciError(
                f"The end of the recording could not be written: {error} What was written "
                "before is readable, and `bci resume` continues from there."
            )

    def _keep_writing(self) -> None:
        while not self._closing.is_set():
            self._wake.wait(WRITE_SECONDS)
            self._wake.clear()
            self._encode_waiting()
            self._write()
            self._written.set()

    def _keep_syncing(self) -> None:
        while not self._closing.wait(_SYNC_SECONDS):
            self._sync()

    def _encode_waiting(self) -> None:
        batches = [self._waiting.popleft() for _ in range(len(self._waiting))]
        numbers = [each for batch in batches for each in batch.numbers if len(each[1])]
        for stream in sorted({each[0] for each in numbers}):
            times = np.concatenate([each[1] for each in numbers if each[0] == stream])
            values = np.vstack([each[2] for each in numbers if each[0] == stream])
            header = self._headers[stream]
            self._unwritten += xdf_writer.numeric_samples(stream, header, times, values)
            self._extend_span(stream, times)
        if markers := [marker for batch in batches for marker in batch.markers]:
            self._unwritten += xdf_writer.text_samples(MARKERS, markers)
            self._extend_span(MARKERS, [time for time, _ in markers])
        latest = max(last for _, last, _ in self._spans.values())
        if latest and latest - self._last_offset >= _OFFSET_SECONDS:
            self._last_offset = latest
            for stream in self._headers:
                self._unwritten += xdf_writer.clock_offset(stream, latest)
        self._unwritten += xdf_writer.boundary()

    def _extend_span(self, stream: int, times: Floats | Sequence[float]) -> None:
        first, _, count = self._spans[stream]
        first = first if count else float(times[0])
        self._spans[stream] = (first, float(times[-1]), count + len(times))

    def _write(self) -> None:
        del self._unconfirmed[: len(self._unconfirmed) - (self._good_size - self._synced_size)]
        failed_syncs = self.failed_syncs
        again = self._unconfirmed if failed_syncs > self._mended_syncs else b""
        content = memoryview(b"".join((again, self._unwritten)))
        try:
            self._file.seek(self._good_size - len(again))
            while content:
                content = content[self._file.write(content) :]
        except OSError as error:
            self._write_error = _cause_and_fix(error)
            with suppress(OSError):  # if this fails too, readers still skip half a chunk
                self._file.truncate(self._good_size)
            return
        self._unconfirmed += self._unwritten
        self._good_size += len(self._unwritten)
        self._unwritten.clear()
        self._mended_syncs = failed_syncs
        self._write_error, self._last_write = None, now()

    def _sync(self) -> None:
        size, is_mended = self._good_size, self._mended_syncs == self.failed_syncs
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            self._sync_error = _cause_and_fix(error)
            self.failed_syncs += 1
            return
        if is_mended:
            self._synced_size, self._sync_error = size, None


def _cause_and_fix(error: OSError) -> str:
    """A run cannot move to another disk, so the usual advice does not hold."""
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    return f"{error.strerror or error}. {'Free some space' if is_full else 'Check the disk'}."


def _started(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name="recorder", daemon=True)
    thread.start()
    return thread
