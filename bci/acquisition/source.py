"""What a source must do: describe itself, then give blocks of samples."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bci.acquisition.feed import StreamInfo
from bci.arrays import Floats, Ints
from bci.clock import now
from bci.errors import BciError


class SourceLost(BciError):
    """Raised by `Source.read` when the connection broke. It is closed, and opened again."""


class SourceFinished(Exception):
    """Raised by `Source.read` when nothing more will come, as at a file's end. The visit ends."""


@dataclass(frozen=True)
class Block:
    """What `Source.read` gives: samples in the order in which they came.

    Attributes
    ----------
    data : array
        (samples, channels) of float64, in µV. It may hold no sample.
    times : array, optional
        The sender's timestamps in seconds, untouched. Without them, arrival times are used.
    clock_offset : float
        Added to `times`, it gives the clock of `time.perf_counter`.
    counter : array, optional
        The sender's number for each sample, modulo `Source.counter_modulus`. It shows losses.
    markers : sequence of (int, str)
        Each event's row, which may lie outside this block, and its text.
    notices : sequence of str
        Warnings for the operator.
    turn : int, optional
        Where `counter` was unwound from a shorter one: the samples in one turn of that, or 0 if
        that is not known. The loss of whole turns is then looked for in the times.
    kilohms : sequence of float
        Each channel's impedance, where the amplifier has just given it. NaN where it has not.
    """

    data: Floats
    times: Floats | None = None
    clock_offset: float = 0.0
    counter: Ints | None = None
    markers: Sequence[tuple[int, str]] = ()
    notices: Sequence[str] = ()
    turn: int | None = None
    kilohms: Sequence[float] = ()


class Source(ABC):
    """Where the EEG comes from. Subclass it to add an amplifier: write `open`, `read` and `close`.

    Pass an instance to `bci.run`, or name a class or a function in the entry-point group
    `bci.sources`. For `--source NAME:TEXT`, that is called with the text after the colon and the
    settings. The thread, channel names, timing, the count of losses and reconnecting come with it.

    One thread at a time calls `open`, `read` and `close`. It can be opened again after `close`.

    Attributes
    ----------
    counter_modulus : int
        Where `Block.counter` wraps round.
    patience : float
        Seconds of silence after which the connection is taken for dead.
    on_demand : bool
        It has no clock of its own, and `read` makes the next block at once. It is then read on
        the engine's thread, after `show`: as fast as it can when headless, and else in real time.
    pace : float
        Of a source on demand that is not at full speed, as a multiple of real time.
    is_model : bool
        Of a source on demand: its cap is made up, so the `channels` settings pass it by.
    part : int
        Set before `open`: 1 in a new visit, and one more for each time that it was resumed.
    """

    counter_modulus = 2**32
    patience = 5.0
    on_demand = False
    pace = 1.0
    is_model = False
    part = 1

    @abstractmethod
    def open(self) -> StreamInfo:
        """Connect and start. Raises `InputError` within seconds where that cannot be done."""

    @abstractmethod
    def read(self, timeout: float) -> Block | None:
        """What has come, as soon as anything has. May raise `SourceLost` or `SourceFinished`."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the device. Safe at any time, also after a failed `open`."""

    def show(self, screen: Floats, activity: str) -> None:  # noqa: B027
        """See what the subject sees, as a model of a subject must. Others need not have it.

        `screen` is (steps, 4): x, y, target_x and target_y in cm, at 100 Hz. `activity` is that
        of `bci.Task`. It is called on the engine's thread, so it must return at once.
        """


def clock_offset(other: Callable[[], float]) -> float:
    """Added to a time on another clock of this machine, it gives `bci.clock.now`'s."""
    readings = [(now(), other(), now()) for _ in range(2)]  # one may be interrupted
    before, theirs, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - theirs
