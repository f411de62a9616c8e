"""The LSL streams and BrainFlow boards that can be chosen as a source."""

from collections import Counter
from dataclasses import dataclass

from bci.acquisition.liblsl import load_pylsl
from bci.acquisition.sources.boards import SYNTHETIC, board_ids, describe_board
from bci.acquisition.sources.lsl import SEARCH_SECONDS


@dataclass(frozen=True)
class Offer:
    spec: str
    """For `--source`."""
    name: str
    type: str
    n_channels: int
    sfreq: float
    host: str = ""


def lsl_streams(seconds: float = SEARCH_SECONDS) -> list[Offer]:
    """The signal streams that answer within `seconds`. Twins are offered by their ids."""
    lsl = load_pylsl()
    found = lsl.resolve_streams(seconds)
    signals = [s for s in found if s.nominal_srate() and s.channel_format() != lsl.cf_string]
    names = Counter(stream.name() for stream in signals)
    offers = [
        Offer(
            f"lsl:{(names[stream.name()] > 1 and stream.source_id()) or stream.name()}",
            stream.name(),
            stream.type(),
            stream.channel_count(),
            stream.nominal_srate(),
            stream.hostname(),
        )
        for stream in signals
    ]
    return sorted(offers, key=lambda offer: (offer.name, offer.spec))


def brainflow_boards() -> list[Offer]:
    """Every EEG board that BrainFlow can drive, whether or not one is plugged in."""
    offers = []
    for name, board in sorted(board_ids().items()):
        description = describe_board(board)
        if rows := description.get("eeg_channels"):
            spec = "synthetic" if board == SYNTHETIC else f"brainflow:{name}"
            offers.append(Offer(spec, name, "EEG", len(rows), float(description["sampling_rate"])))
    return offers
