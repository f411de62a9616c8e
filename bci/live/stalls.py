"""What holds a run up: a source that is silent or loses samples, or a disk that fails."""

from dataclasses import dataclass, field

from bci.acquisition.feed import Irregularity
from bci.clock import now
from bci.live.messages import Messages


@dataclass(frozen=True)
class _Stall:
    text: str
    since: float = field(default_factory=now)


class Stalls:
    """Tells the operator once when each begins, and once when it ends."""

    def __init__(self, messages: Messages, samples_lost: int) -> None:
        self.samples_lost = samples_lost
        self._messages = messages
        self.source: _Stall | None = None
        self.disk: _Stall | None = None
        self._has_failed_a_sync = False

    @property
    def alert(self) -> str | None:
        return " ".join(each.text for each in (self.source, self.disk) if each) or None

    @property
    def seconds(self) -> float:
        """How long the oldest has lasted."""
        return max((now() - each.since for each in (self.source, self.disk) if each), default=0.0)

    def source_stalled(self, text: str) -> None:
        self.source = _Stall(text)
        self._messages.warn(f"{text} The cursor holds until it is back.")

    def source_works(self) -> None:
        if self.source:
            self.source = None
            self._messages.inform("The signal is back.")

    def count_loss(self, loss: Irregularity, *, is_gap: bool) -> None:
        if is_gap or not self.samples_lost:
            self._messages.report_loss(loss)
        self.samples_lost += loss.samples

    def disk_says(self, text: str | None, failed_syncs: int) -> None:
        if failed_syncs and not self._has_failed_a_sync:
            self._has_failed_a_sync = True
            self._messages.warn(
                "The disk failed a sync, so it may have lost a part of the recording. That part "
                "is written again. After the visit, copy the folder to another disk, and check "
                "the copy with `bci replay`."
            )
        if text and not self.disk:
            self.disk = _Stall(text)
            self._messages.warn(f"{text} The run is paused, and its data waits in memory.")
        elif self.disk and not text:
            self.disk = None
            assurance = "" if self._has_failed_a_sync else ", and nothing was lost"
            self._messages.inform(f"The disk is back{assurance}.")
