"""The LSL streams, BrainFlow boards and serial ports that a source can be chosen from."""

from dataclasses import dataclass

from bci.acquisition.liblsl import load_pylsl
from bci.acquisition.sources.lsl import SEARCH_SECONDS
from bci.acquisition.sources.lsl_choice import own_spelling
from bci.formats.boards import SYNTHETIC, board_ids, describe_board, driver_of


@dataclass(frozen=True)
class Offer:
    spec: str
    """For `--source`."""
    name: str
    type: str
    n_channels: int
    sfreq: float
    host: str = ""
    needs: tuple[str, ...] = ()
    """Of a board: the `source.brainflow` settings without which it cannot connect."""
    takes: tuple[str, ...] = ()
    """Those that it can do without, and that choose among boards of its kind."""


@dataclass(frozen=True)
class SerialPort:
    device: str
    """For `source.brainflow.serial_port`."""
    description: str
    is_usb: bool = True


def serial_ports() -> list[SerialPort]:
    """Those of USB devices first, since a board's dongle is one.

    None where the system lacks the calls to list them. A port can then still be named by hand.
    """
    try:
        from serial.tools.list_ports import comports

        ports = sorted(comports(), key=lambda port: (port.vid is None, port))
    except (AttributeError, ImportError, OSError):
        return []
    return [
        SerialPort(each.device, each.description.replace("n/a", ""), each.vid is not None)
        for each in ports
    ]


def lsl_streams(seconds: float = SEARCH_SECONDS) -> list[Offer]:
    """The signal streams that answer within `seconds`. Each spec means one stream."""
    lsl = load_pylsl()
    found = lsl.resolve_streams(seconds)
    signals = [s for s in found if s.nominal_srate() and s.channel_format() != lsl.cf_string]
    offers = [
        Offer(
            f"lsl:{own_spelling(stream, found)}",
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
            driver, sfreq = driver_of(name), float(description["sampling_rate"])
            offers.append(
                Offer(spec, name, "EEG", len(rows), sfreq, "", driver.needs, driver.takes)
            )
    return offers
