"""An emulator of an amplifier's LSL program."""

from bci.acquisition.feed import StreamInfo
from bci.acquisition.liblsl import load_pylsl
from bci.acquisition.source import Block, clock_offset
from bci.channels import VOLTAGE_TYPES
from bci.origins import origin_tag

_BACKLOG_SECONDS = 60


class LslServer:
    """Sends values in their own precision, with labels, types, units and exact timestamps."""

    def __init__(self, info: StreamInfo, name: str, *, network: bool = False) -> None:
        lsl = load_pylsl(network=network)
        form = "float32" if info.precision == "float32" else "double64"
        stream = lsl.StreamInfo(name, "EEG", len(info.channels), info.sfreq, form, f"bci-{name}")
        stream.set_channel_labels(list(info.channels))
        stream.set_channel_types([kind.upper() for kind in info.types])
        stream.set_channel_units(
            ["microvolts" if kind in VOLTAGE_TYPES else "" for kind in info.types]
        )
        acquisition = stream.desc().append_child("acquisition")
        acquisition.append_child_value("model", origin_tag(info.origin))
        self.spec = f"lsl:{name}"
        self._outlet = lsl.StreamOutlet(stream, max_buffered=_BACKLOG_SECONDS)
        self._offset = clock_offset(lsl.local_clock)

    def wait_for_client(self, timeout: float) -> bool:
        return bool(self._outlet.wait_for_consumers(timeout))

    def send(self, block: Block, first_sample: int) -> None:
        assert block.times is not None
        self._outlet.push_chunk(block.data, (block.times - self._offset).tolist())

    def close(self) -> None:
        self._outlet = None  # pylsl withdraws the stream on deletion
