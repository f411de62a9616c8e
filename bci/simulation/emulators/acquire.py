"""An emulator of Neuroscan Acquire's server."""

import numpy as np

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block
from bci.acquisition.sources import neuroscan as protocol
from bci.acquisition.sources.packets import Packet
from bci.formats.triggers import LOW_BYTE
from bci.origins import origin_tag
from bci.simulation.emulators.tcp import TcpServer

RESOLUTIONS = {2: float(np.float32(0.168)), 4: 2.0**-10}
"""µV per count, by bytes per value: ranges of ±5.5 mV and ±2.1 V."""
_IDLE = 0xFF00


class AcquireServer(TcpServer):
    """Annotations and the first trigger channel become the event channel. NaN becomes 0."""

    scheme = "neuroscan"
    framing = protocol.NeuroscanSource.framing
    start_request, stop_request = protocol.START_DATA, protocol.STOP_DATA

    def __init__(self, info: StreamInfo, host: str, port: int, rows: int, width: int = 4) -> None:
        self._width = width
        self._triggers = info.indices_of("stim")
        self._signals = [i for i in range(len(info.channels)) if i not in self._triggers]
        numbers = (len(self._signals), 1, rows, round(info.sfreq), width, RESOLUTIONS[width])
        basic = protocol.BASIC_INFO_BODY.pack(protocol.BASIC_INFO_BODY.size, *numbers)
        answers = {
            protocol.ASK_BASIC_INFO: Packet(protocol.BASIC_INFO, basic),
            protocol.ASK_EDF_HEADER: Packet(protocol.EDF_HEADER, self._edf_header(info)),
        }
        super().__init__(info, host, port, answers)

    def encode(self, block: Block, first_sample: int) -> list[Packet]:
        values = np.nan_to_num(block.data, posinf=1e15, neginf=-1e15)
        limits = np.iinfo(f"i{self._width}")
        counts = np.round(values[:, self._signals] / RESOLUTIONS[self._width])
        events = np.full(len(values), _IDLE)
        if self._triggers:
            events |= values[:, self._triggers[0]].astype(np.int64) & LOW_BYTE
        for row, text in block.markers:
            events[row] = _IDLE | self.code_for(text)
        table = np.column_stack([np.clip(counts, limits.min, limits.max).astype(np.int64), events])
        return [Packet(protocol.SAMPLES[self._width], table.astype(f"<i{self._width}").tobytes())]

    def _edf_header(self, info: StreamInfo) -> bytes:
        count, limits = len(self._signals), np.iinfo(np.int16)
        physical = [f"{end * RESOLUTIONS[self._width]:.3f}"[:8] for end in (limits.min, limits.max)]
        general = ["0", "X", origin_tag(info.origin), "01.01.85", "00.00.00", 256 * (count + 1)]
        general += ["", -1, 1, count]
        each = ["", "uV", *physical, limits.min, limits.max, "", round(info.sfreq), ""]
        fields = [*zip(general, (8, 80, 80, 8, 8, 8, 44, 8, 8, 4), strict=True)]
        fields += [(info.channels[index], 16) for index in self._signals]
        for value, width in zip(each, (80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True):
            fields += [(value, width)] * count
        text = "".join(str(value)[:width].ljust(width) for value, width in fields)
        return text.encode("latin-1", errors="replace")
