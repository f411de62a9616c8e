"""What a run tells the operator. Warnings are recorded too."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal

from bci.acquisition.feed import Irregularity
from bci.channels import unpadded
from bci.engine.commands import Hold, SetDecoder
from bci.engine.engine import Engine
from bci.errors import listing
from bci.live.loaded_decoders import warnings_on_loading
from bci.live.signal_quality import Status
from bci.live.snapshot import Message
from bci.recording.journal import Journal
from bci.recording.recording import Recording

_FAULT_TEXTS = {
    "missing": "Missing values (NaN)",
    "flat": "A flat line",
    "railed": "The amplifier is at the end of its range",
    "pop": "An electrode pop",
    "mains": "Strong mains hum",
    "noisy": "A very large signal",
}
_HOLD_TEXTS = {
    "backlog": "The EEG came late, so the subject's screen stood still",
    "frozen": "The subject's window froze",
    "hidden": "The subject's window was covered or hidden",
}


def messages_of(recording: Recording) -> tuple[Message, ...]:
    """The log of a visit that is being resumed."""
    messages = []
    for marker in recording.markers:
        details, seconds = marker.details, marker.sample / recording.info.sfreq
        match marker.kind:
            case "warning":
                messages.append(Message("warning", details["text"], seconds))
            case "note":
                messages.append(Message("info", f"Note: {details['text']}", seconds))
            case "decoder":
                messages.append(Message("info", _decoder_news(**details), seconds))
            case "phase" if details["state"] == "running":
                messages.append(Message("info", f"{recording.phase_of(marker).title}.", seconds))
    return tuple(messages)


def _decoder_news(file: str, reason: str) -> str:
    return f"The decoder was {reason}, and is now {file}."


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

    def report_decoder(self, command: SetDecoder, dropped: Sequence[str]) -> None:
        decoder = self._engine.decoder
        assert decoder is not None
        if command.reason in ("calibrated", "refitted"):
            for text in decoder.calibration["warnings"]:
                self.warn_once(text)
            self.inform(decoder.calibration["advice"])
            return
        self.inform(_decoder_news(command.file, command.reason))
        if command.reason == "loaded":
            for text in warnings_on_loading(decoder, self._engine, dropped):
                self.warn(text)

    def report_hold(self, hold: Hold) -> None:
        if hold.cause in _HOLD_TEXTS:
            self.warn(
                f"{_HOLD_TEXTS[hold.cause]}. The task waited. That EEG is kept, but is neither "
                "scored nor fitted on."
            )

    def _add(self, level: Literal["info", "warning"], text: str) -> None:
        message = Message(level, text, self._engine.sample / self._engine.info.sfreq)
        self.so_far = (*self.so_far, message)
        self._show(message)
