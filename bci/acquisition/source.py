"""What a source must do: describe itself, then give blocks of samples."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats, Ints
from bci.clock import now
from bci.errors import BciError


class SourceLost(BciError):
    """The connection broke. The source is closed, and opened again."""


class SourceFinished(Exception):
    """A file is over."""


@dataclass(frozen=True)
class Block:
    """Samples in the order they came: (n, channels) in µV. n may be 0."""

    data: Floats
    times: Floats | None = None
    """The sender's timestamps, untouched."""
    clock_offset: float = 0.0
    """Added to `times`, it gives `bci.clock.now`'s clock."""
    counter: Ints | None = None
    """The sender's number for each sample, modulo `Source.counter_modulus`."""
    markers: Sequence[tuple[int, str]] = ()
    """Each event's row, which may lie outside this block, and its text."""
    notices: Sequence[str] = ()


class Source(ABC):
    """One thread at a time calls a source. It can be opened again after `close`."""

    counter_modulus = 2**32
    patience = 5.0
    """Seconds of silence after which the connection is taken for dead."""

    @abstractmethod
    def open(self) -> StreamInfo:
        """Connect and start. Raises `InputError` within seconds where that cannot be done."""

    @abstractmethod
    def read(self, timeout: float) -> Block | None:
        """What has come, as soon as anything has. May raise `SourceLost` or `SourceFinished`."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the device. Safe at any time, also after a failed `open`."""


def clock_offset(other: Callable[[], float]) -> float:
    """Added to a time on another clock of this machine, it gives `bci.clock.now`'s."""
    readings = [(now(), other(), now()) for _ in range(2)]  # one may be interrupted
    before, theirs, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - theirs
