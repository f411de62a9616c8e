"""What acquisition hands to a session: a description, then items in the order they happened."""

from dataclasses import dataclass, field
from typing import Literal, Protocol

from bci.arrays import Floats
from bci.errors import BciError
from bci.origins import Origin


@dataclass(frozen=True)
class StreamInfo:
    """What a source says of its stream.

    Attributes
    ----------
    name : str
        For messages and the recording.
    channels, types : tuple of str
        Each channel's label, and its type as MNE has them: `eeg`, `eog`, `emg`, `stim` or `misc`.
    sfreq : float
        Samples a second, from 100.
    origin : str
        `live` from a person, or else `file`, `simulated` or `synthetic`. Every result says so.
    precision : str
        `float32` or `float64`: what the recording needs to hold the values as received.
    reference : str
        What the EEG was measured against: empty where unknown, and `none` where the amplifier has
        subtracted nothing.
    line_frequency : float
        Of the mains, in Hz. 0 where unknown.
    is_recording : bool
        It is one of our recordings, to which `channels.units` has been applied already.
    """

    name: str
    channels: tuple[str, ...]
    types: tuple[str, ...]
    sfreq: float
    origin: Origin = "live"
    precision: Literal["float32", "float64"] = "float32"
    reference: str = field(default="", compare=False)
    line_frequency: float = field(default=0.0, compare=False)
    is_recording: bool = field(default=False, compare=False)

    def indices_of(self, *types: str) -> list[int]:
        return [index for index, kind in enumerate(self.types) if kind in types]


@dataclass(frozen=True)
class Samples:
    """Samples of the main stream: (n, channels) in µV, and when each was measured."""

    data: Floats
    times: Floats
    """On `bci.clock.now`'s clock, strictly increasing."""
    arrival: float
    """When the newest of them reached this program."""


@dataclass(frozen=True)
class ExtraSamples:
    """Samples of `Feed.extras[stream]`, on the same clock."""

    stream: int
    data: Floats
    times: Floats


@dataclass(frozen=True)
class SourceMarker:
    """An event that the amplifier reported."""

    time: float
    text: str


@dataclass(frozen=True)
class Irregularity:
    """Samples that went missing just before this point, or that came twice or late."""

    kind: Literal["dropped", "overrun", "doubled", "reordered"]
    """`dropped` and `overrun` are lost. `reordered` ones came after being counted as dropped."""
    samples: int
    estimated: bool = False


@dataclass(frozen=True)
class Notice:
    """Something that the operator should know, which does not stop the run."""

    message: str


@dataclass(frozen=True)
class Impedances:
    """What the amplifier has just measured."""

    kilohms: dict[str, float]
    """By the channel's name in `Feed.info`. Only those that were measured."""


@dataclass(frozen=True)
class Stalled:
    """No data is coming. The feed keeps trying, and the next `Samples` end the stall."""

    message: str


@dataclass(frozen=True)
class Ended:
    """Nothing more will come: a file is over, or acquisition failed with `error`."""

    error: BciError | None = None


Item = Samples | ExtraSamples | SourceMarker | Irregularity | Notice | Impedances | Stalled | Ended


class Feed(Protocol):
    """An opened source, as a session sees it."""

    @property
    def info(self) -> StreamInfo: ...

    @property
    def extras(self) -> tuple[StreamInfo, ...]: ...

    @property
    def realtime(self) -> bool:
        """False where data comes only when taken, so that nothing is lost by waiting."""

    def show(self, screen: Floats, activity: str) -> None:
        """See `Source.show`."""

    def take(self, timeout: float) -> list[Item]:
        """All that is waiting. Wakes as soon as there is something, or gives nothing."""

    def close(self) -> None:
        """Stop acquiring. One more `take` gives what had already arrived."""
