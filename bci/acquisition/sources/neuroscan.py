"""A client of Neuroscan Acquire 4.x. The operator starts and stops the acquisition there."""

import math
import struct
from dataclasses import dataclass

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.limits import check_size
from bci.acquisition.source import Block, SourceLost
from bci.acquisition.sources.packets import Connection, Framing, Packet, ProtocolError
from bci.acquisition.sources.tcp_source import TcpSource
from bci.arrays import Floats
from bci.formats.triggers import LOW_BYTE, Triggers
from bci.origins import origin_from

CLOSING, SERVER_CLOSING = (b"CTRL", 1, 2), (b"CTRL", 1, 3)
ASK_EDF_HEADER, ASK_BASIC_INFO = (b"CTRL", 3, 1), (b"CTRL", 3, 5)
START_DATA, STOP_DATA = (b"CTRL", 3, 3), (b"CTRL", 3, 4)
EDF_HEADER, BASIC_INFO = (b"DATA", 1, 2), (b"DATA", 1, 3)
SAMPLES = {2: (b"DATA", 2, 1), 4: (b"DATA", 2, 2)}
"""By bytes per value."""
BASIC_INFO_BODY = struct.Struct("<6if")

_WIDTHS = {kind: width for width, kind in SAMPLES.items()}
_HEADER_SECONDS = 1.0


@dataclass(frozen=True)
class BasicInfo:
    signals: int
    events: int
    sfreq: int
    resolution: float
    """µV per count."""


def parse_basic_info(body: bytes) -> BasicInfo:
    if len(body) < BASIC_INFO_BODY.size:
        raise ProtocolError(f"Its description has {len(body)} bytes, not {BASIC_INFO_BODY.size}.")
    _, signals, events, _, sfreq, width, resolution = BASIC_INFO_BODY.unpack_from(body)
    if signals < 1 or events < 0 or width not in SAMPLES:
        raise ProtocolError(f"It describes {signals} + {events} channels of {width} bytes.")
    check_size("Acquire", signals + events, sfreq)
    return BasicInfo(signals, events, sfreq, resolution)


def parse_labels(edf_header: bytes, basic: BasicInfo) -> list[str]:
    """The signals' labels, or none if the header does not describe these channels."""
    count = edf_header[252:256].strip(b" \0")
    fits = count.isdigit() and int(count) in (basic.signals, basic.signals + basic.events)
    if not fits or len(edf_header) < 256 + 16 * basic.signals:
        return []
    fields = (edf_header[256 + 16 * index :][:16] for index in range(basic.signals))
    return [field.split(b"\0")[0].decode("latin-1").strip() for field in fields]


def parse_samples(body: bytes, width: int, basic: BasicInfo, resolution: float) -> Floats:
    """Signals in µV, then the event channels as unsigned numbers."""
    columns = basic.signals + basic.events
    if len(body) % (columns * width):
        raise ProtocolError(f"A packet of {len(body)} bytes does not fit its {columns} channels.")
    counts = np.frombuffer(body, f"<i{width}").reshape(-1, columns)
    data: Floats = counts * np.float64(resolution)
    data[:, basic.signals :] = counts[:, basic.signals :].view(f"<u{width}")
    return data


class NeuroscanSource(TcpSource):
    program = "Acquire"
    default_port = 4000
    framing = Framing(indexed=False)
    other_protocol = "If it is Curry, choose curry:HOST[:PORT]."
    farewell = (STOP_DATA, CLOSING)

    def start(self, connection: Connection) -> StreamInfo:
        self._basic = basic = parse_basic_info(self.ask(connection, ASK_BASIC_INFO, BASIC_INFO))
        self._resolution = self.settings.resolution or basic.resolution
        if not 0 < self._resolution < math.inf:
            raise ProtocolError(f"It gives {basic.resolution} µV per count: set source.resolution.")
        connection.send(Packet(ASK_EDF_HEADER))
        reply = connection.wait_for(EDF_HEADER.__eq__, _HEADER_SECONDS)
        header = reply.body if reply else b""
        labels = parse_labels(header, basic) or [""] * basic.signals
        events = [f"Trigger{index + 1 if index else ''}" for index in range(basic.events)]
        self._triggers = Triggers(basic.signals, LOW_BYTE)
        connection.send(Packet(START_DATA))
        return StreamInfo(
            self.name,
            (*labels, *events),
            ("eeg",) * basic.signals + ("stim",) * basic.events,
            float(basic.sfreq),
            origin_from(header[88:168].decode("latin-1")),
            "float64",
        )

    def decode(self, packet: Packet) -> Block | None:
        if packet.kind in (CLOSING, SERVER_CLOSING):
            raise SourceLost("It closed the connection.")
        if packet.kind not in _WIDTHS:
            return None
        data = parse_samples(packet.body, _WIDTHS[packet.kind], self._basic, self._resolution)
        return Block(data, markers=self._triggers.find(data) if self._basic.events else ())
