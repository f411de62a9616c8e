"""Sending a signal at its own pace, as an amplifier would."""

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block, SourceFinished
from bci.acquisition.sources.file import FileSamples
from bci.arrays import Floats
from bci.clock import now

_LINGER_SECONDS = 1.0
"""For the last samples to reach the clients."""


class Server(Protocol):
    @property
    def spec(self) -> str:
        """What a client on this machine gives as `--source`."""

    def wait_for_client(self, timeout: float) -> bool: ...

    def send(self, block: Block, first_sample: int) -> None:
        """`block.times` are on `bci.clock.now`'s clock."""

    def close(self) -> None: ...


def block_rows(info: StreamInfo, seconds: float) -> int:
    return max(round(seconds * info.sfreq), 1)


def file_blocks(samples: FileSamples, rows: int, *, loop: bool) -> Iterator[Block]:
    while True:
        try:
            yield samples.next(rows)
        except SourceFinished:
            if not loop:
                return
            samples.position = 0


def generated_blocks(generate: Callable[[int], Floats], rows: int) -> Iterator[Block]:
    while True:
        yield Block(generate(rows))


def serve(
    server: Server,
    blocks: Iterator[Block],
    sfreq: float,
    stop: threading.Event,
    seconds: float = math.inf,
) -> int:
    """Start with the first client, then keep time whoever listens. Gives the samples sent."""
    while not server.wait_for_client(0.1):
        if stop.is_set():
            return 0
    start, sent = now(), 0
    for block in blocks:
        times = start + np.arange(sent, sent + len(block.data)) / sfreq
        if stop.wait(max(times[-1] - now(), 0)):
            break
        server.send(replace(block, times=times), sent)
        sent += len(times)
        if sent >= seconds * sfreq:
            break
    stop.wait(_LINGER_SECONDS)
    return sent
