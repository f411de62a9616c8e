"""What a run tells the operator. Warnings are recorded too."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal

from bci.acquisition.feed import Irregularity
from bci.channels import unpadded
from bci.engine.engine import Engine
from bci.errors import listing
from bci.live.signal_quality import Status
from bci.live.snapshot import Message
from bci.recording.journal import Journal

_FAULT_TEXTS = {
    "missing": "Missing values (NaN)",
    "flat": "A flat line",
    "railed": "The amplifier is at the end of its range",
    "pop": "An electrode pop",
    "mains": "Strong mains hum",
    "noisy": "A very large signal",
}


class Messages:
    def __init__(self, engine: Engine, journal: Journal, show: Callable[[Message], None]) -> None:
        self._engine = engine
        self._journal = journal
        self._show = show
        self.so_far: tuple[Message, ...] = ()

    def inform(self, text: str) -> None:
        self._add("info", text)

    def warn(self, text: str) -> None:
        self._journal.log("warning", text=text)
        self._add("warning", text)

    def warn_once(self, text: str) -> None:
        if all(message.text != text for message in self.so_far):
            self.warn(text)

    def flag_channels(self, faults: Mapping[Status, Sequence[str]]) -> None:
        for fault, channels in faults.items():
            for channel in channels:
                self._journal.log("channel", channel=channel, fault=fault)
            self.warn(f"{_FAULT_TEXTS[fault]} on {listing(map(unpadded, channels))}.")

    def report_loss(self, loss: Irregularity) -> None:
        cause = "this computer fell behind" if loss.kind == "overrun" else "they never came"
        amount = f"An estimated {loss.samples}" if loss.estimated else loss.samples
        self.warn(f"{amount} samples were lost: {cause}.")

    def _add(self, level: Literal["info", "warning"], text: str) -> None:
        message = Message(level, text, self._engine.sample / self._engine.info.sfreq)
        self.so_far = (*self.so_far, message)
        self._show(message)
