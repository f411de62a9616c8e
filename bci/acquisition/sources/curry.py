"""A client of Curry's NetStreaming server. The operator starts and stops the amplifier there."""

import math
import struct

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.limits import check_size
from bci.acquisition.source import Block, SourceLost
from bci.acquisition.sources.packets import Connection, Framing, Packet, ProtocolError
from bci.acquisition.sources.tcp_source import TcpSource
from bci.acquisition.units import Scaling
from bci.arrays import Floats
from bci.channels import VOLTAGE_TYPES, guess_type
from bci.clock import now
from bci.errors import InputError
from bci.formats.channel import Channel
from bci.formats.triggers import LOW_BYTE, Triggers
from bci.origins import origin_from

AMPLIFIER_STARTED, AMPLIFIER_STOPPED = (b"CTRL", 1, 1), (b"CTRL", 1, 2)
ASK_CHANNELS, ASK_BASIC_INFO = (b"CTRL", 2, 3), (b"CTRL", 2, 6)
START_STREAMING, STOP_STREAMING = (b"CTRL", 2, 8), (b"CTRL", 2, 9)
BASIC_INFO, CHANNELS = (b"DATA", 1, 2), (b"DATA", 1, 4)
SAMPLES, COMPRESSED = (b"DATA", 2, 1), (b"DATA", 2, 2)
EVENTS, IMPEDANCES = (b"DATA", 3, 3), (b"DATA", 4, 1)
BASIC_INFO_BODY = struct.Struct("<6i")
CHANNEL_START = struct.Struct("<i80si")
"""Id, label and type. What follows them differs between versions."""
EVENT = struct.Struct("<iIii520s")
EEG, TRIGGER, OTHER, BIPOLAR_EEG = 0, 3, 100, 101

_UNCOMPRESS = "It sends compressed data. Choose uncompressed in Curry's NetStreaming settings."
_FIRST_DATA_SECONDS = 1.0
_IMPEDANCE_SECONDS = 10.0
_EVENT_REACH_SECONDS = 60


def parse_basic_info(body: bytes) -> tuple[int, int, int] | None:
    """Channels, rate and bytes per value. None until an amplifier is connected."""
    if len(body) < BASIC_INFO_BODY.size:
        raise ProtocolError(f"Its description has {len(body)} bytes, not {BASIC_INFO_BODY.size}.")
    _, count, sfreq, width, _, _ = BASIC_INFO_BODY.unpack_from(body)
    if count == -1 or sfreq == -1:
        return None
    check_size("Curry", count, sfreq)
    if width not in (2, 4):
        raise ProtocolError(f"It describes values of {width} bytes.")
    return count, sfreq, width


def parse_channels(body: bytes, count: int) -> list[tuple[str, str]]:
    """Each channel's label and type."""
    size, rest = divmod(len(body), count)
    if rest or size < CHANNEL_START.size:
        raise ProtocolError(f"A list of {len(body)} bytes does not fit its {count} channels.")
    channels = []
    for start in range(0, len(body), size):
        _, text, code = CHANNEL_START.unpack_from(body, start)
        label = _text(text)
        kind = "stim" if code == TRIGGER else guess_type(label)
        channels.append(
            (label, "misc" if kind == "eeg" and code not in (EEG, BIPOLAR_EEG) else kind)
        )
    return channels


def parse_samples(body: bytes, count: int, width: int) -> Floats:
    if len(body) % (count * width):
        raise ProtocolError(f"A packet of {len(body)} bytes does not fit its {count} channels.")
    values = np.frombuffer(body, "<f4" if width == 4 else "<i2").reshape(-1, count)
    with np.errstate(invalid="ignore"):
        return values.astype(np.float64)


def parse_events(body: bytes) -> list[tuple[int, str]]:
    """Each event's sample index, and its code followed by any text."""
    whole = body[: len(body) - len(body) % EVENT.size]
    return [
        (sample, f"{code} {_text(text)}".strip())
        for code, sample, _, _, text in EVENT.iter_unpack(whole)
    ]


def _text(field: bytes) -> str:
    return field.decode("utf-16-le", errors="replace").split("\0")[0].strip()


class CurrySource(TcpSource):
    program = "Curry"
    default_port = 4455
    framing = Framing(indexed=True)
    other_protocol = "If it is Acquire (Scan 4), choose neuroscan:HOST[:PORT]."
    farewell = (STOP_STREAMING,)

    def start(self, connection: Connection) -> StreamInfo:
        # Nothing else is sent before this is answered: Acquire would take it for a command.
        count, self._sfreq, self._width = self._basic_info(connection)
        body = self.ask(connection, ASK_CHANNELS, CHANNELS)
        self._labels, self._types = zip(*parse_channels(body, count), strict=True)
        unit = "uV" if self._width == 4 else ""
        channels = [Channel(*each, unit) for each in zip(self._labels, self._types, strict=True)]
        given = self.settings
        self._scaling = Scaling(self.name, channels, unit=given.unit, resolution=given.resolution)
        self._triggers = [Triggers(i, LOW_BYTE) for i in range(count) if self._types[i] == "stim"]
        self._next: int | None = None
        self._impedances_shown = -math.inf
        connection.send(Packet(START_STREAMING))
        if first := connection.wait_for(lambda kind: kind[0] == b"DATA", _FIRST_DATA_SECONDS):
            if first.kind == COMPRESSED:
                raise InputError(f"{self.name} cannot be read. {_UNCOMPRESS}")
            connection.put_back(first)
        origin = origin_from(body[4:84].decode("utf-16-le", errors="replace"))
        return StreamInfo(self.name, self._labels, self._types, float(self._sfreq), origin)

    def decode(self, packet: Packet) -> Block | None:
        if packet.kind == SAMPLES:
            return self._samples(packet)
        if packet.kind == COMPRESSED:
            raise ProtocolError(_UNCOMPRESS)
        if packet.kind == AMPLIFIER_STOPPED:  # it may come back with other channels
            raise SourceLost("Its amplifier was stopped.")
        nothing = np.empty((0, len(self._labels)))
        if packet.kind == EVENTS:
            events = parse_events(packet.body)
            return Block(nothing, markers=[(self._row(sample), text) for sample, text in events])
        if packet.kind == IMPEDANCES:
            ohms = np.frombuffer(packet.body, "<f4", min(len(packet.body) // 4, len(self._labels)))
            kilohms = [each / 1000 for each in ohms.tolist()]
            return Block(nothing, notices=self._impedance_notices(kilohms), kilohms=kilohms)
        return None

    def _impedance_notices(self, kilohms: list[float]) -> list[str]:
        if now() - self._impedances_shown <= _IMPEDANCE_SECONDS:
            return []
        self._impedances_shown = now()
        channels = zip(self._labels, self._types, kilohms, strict=False)
        values = [f"{name} {z:.1f}" for name, kind, z in channels if kind in VOLTAGE_TYPES]
        return [f"Impedances in kOhm: {', '.join(values)}."]

    def _basic_info(self, connection: Connection) -> tuple[int, int, int]:
        basic = parse_basic_info(self.ask(connection, ASK_BASIC_INFO, BASIC_INFO))
        if not basic and connection.wait_for(
            AMPLIFIER_STARTED.__eq__, self.settings.connect_seconds
        ):
            basic = parse_basic_info(self.ask(connection, ASK_BASIC_INFO, BASIC_INFO))
        if not basic:
            raise InputError(f"{self.name} has no amplifier running. Start it in Curry.")
        return basic

    def _samples(self, packet: Packet) -> Block:
        data = parse_samples(packet.body, len(self._labels), self._width)
        self._next = packet.first_sample + len(data)
        return Block(
            notices=self._scaling.check(data),
            data=self._scaling.apply(data),
            counter=np.arange(packet.first_sample, self._next),
            markers=[marker for triggers in self._triggers for marker in triggers.find(data)],
        )

    def _row(self, sample: int) -> int:
        """Counted from the next sample. An index that is nowhere near is taken for now."""
        row = 0 if self._next is None else sample - self._next
        return row if abs(row) <= _EVENT_REACH_SECONDS * self._sfreq else 0
