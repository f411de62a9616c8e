"""An emulator of Curry's NetStreaming server."""

import struct

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block
from bci.acquisition.sources import curry as protocol
from bci.acquisition.sources.packets import Packet
from bci.origins import origin_tag
from bci.simulation.emulators.tcp import TcpServer

_RECORD_BYTES = 144
_SCALE_OFFSET = 128
_TYPE_CODES = {"eeg": protocol.EEG, "stim": protocol.TRIGGER}


class CurryServer(TcpServer):
    """Sends uncompressed float32, and annotations as events."""

    scheme = "curry"
    framing = protocol.CurrySource.framing
    start_request, stop_request = protocol.START_STREAMING, protocol.STOP_STREAMING

    def __init__(self, info: StreamInfo, host: str, port: int) -> None:
        numbers = (len(info.channels), round(info.sfreq), 4, 0, 0)
        basic = protocol.BASIC_INFO_BODY.pack(protocol.BASIC_INFO_BODY.size, *numbers)
        records = b"".join(_record(info, index) for index in range(len(info.channels)))
        answers = {
            protocol.ASK_BASIC_INFO: Packet(protocol.BASIC_INFO, basic),
            protocol.ASK_CHANNELS: Packet(protocol.CHANNELS, records),
        }
        super().__init__(info, host, port, answers)

    def encode(self, block: Block, first_sample: int) -> list[Packet]:
        packets = [Packet(protocol.SAMPLES, block.data.astype("<f4").tobytes(), first_sample)]
        for row, text in block.markers:
            code, sample = self.code_for(text), (first_sample + row) % 2**31
            note = b"" if text == str(code) else text.encode("utf-16-le", errors="replace")
            body = protocol.EVENT.pack(code, sample, sample, sample, note)
            packets.append(Packet(protocol.EVENTS, body, first_sample))
        return packets


def _record(info: StreamInfo, index: int) -> bytes:
    label = f"{info.channels[index][:39]}\0{origin_tag(info.origin)}"  # others stop at the NUL
    code = _TYPE_CODES.get(info.types[index], protocol.OTHER)
    record = bytearray(_RECORD_BYTES)
    protocol.CHANNEL_START.pack_into(record, 0, index + 1, label.encode("utf-16-le"), code)
    struct.pack_into("<f", record, _SCALE_OFFSET, 1.0)
    return bytes(record)
