"""Where the EEG comes from, and what its channels are."""

from typing import Annotated, Literal

from pydantic import Field

from bci.settings.section import Names, Positive, SettingsGroup

Pair = Annotated[Names, Field(min_length=2, max_length=2)]


class BrainFlowSettings(SettingsGroup):
    serial_port: str = Field("", description="Of the board or its dongle, such as `COM3`.")
    mac_address: str = Field("", description="Of a Bluetooth board.")
    ip_address: str = Field("", description="Of a network board.")
    ip_port: int = Field(0, ge=0, le=65_535, description="Of a network board.")
    ip_protocol: int = Field(0, ge=0, le=2, description="0 is the board's own, 1 UDP, 2 TCP.")
    serial_number: str = Field("", description="Chooses among boards of one kind.")
    other_info: str = Field("", description="Passed to the board's driver.")
    timeout: int = Field(0, ge=0, le=600, description="Seconds to search. 0 is the board's own.")
    file: str = Field("", description="A BrainFlow file, for the `playback_file` board.")
    master_board: str = Field("", description="The board whose data is played back or streamed.")
    commands: Names = Field((), description="Sent to the board in order, as soon as it takes them.")
    sfreq: float = Field(
        0,
        ge=0,
        description="Hz, if `commands` change it. 0 follows the board or `sampling_rate:`.",
    )


class SourceSettings(SettingsGroup):
    spec: str = Field("simulated", description="The source, as for `--source`.")
    speed: Literal["auto", "real", "full"] = Field(
        "auto",
        description="Pace of a file or the simulated subject. `auto` is `full` when headless.",
    )
    give_up_seconds: Positive = Field(
        30, description="A headless run ends once the source has been lost this long."
    )
    connect_seconds: float = Field(
        4, gt=0, le=600, description="How long to look for a stream or wait for a server."
    )
    stall_seconds: float = Field(
        0.7, ge=0.1, le=4, description="Silence after which the source counts as stalled."
    )
    buffer_seconds: float = Field(
        30, gt=0, le=600, description="Of the ring buffer. Past it, the oldest samples are lost."
    )
    unit: Literal["auto", "nV", "uV", "mV", "V"] = Field(
        "auto", description="Of a stream, a board or a file that gives no unit, or a wrong one."
    )
    stream: str = Field("", description="The stream to take of an XDF file that has several.")
    line_frequency: float = Field(
        0, ge=0, le=1000, description="Of the mains in Hz, for the BIDS export. 0 is unknown."
    )
    reference: str = Field(
        "", description="Where the amplifier's reference electrode is, for the BIDS export."
    )
    resolution: float = Field(
        0, ge=0, description="µV per count of a source that sends raw counts. 0 asks the source."
    )
    extra_streams: Names = Field(
        (), description="Further LSL streams to record, such as EOG or EMG, at their own rates."
    )
    extra_resolution: float = Field(
        0, ge=0, description="µV per value of the extra streams. 0 asks each stream."
    )
    brainflow: BrainFlowSettings = BrainFlowSettings()

    @property
    def parts(self) -> tuple[str, str]:
        """Of `spec`: the kind of source, and what follows its colon."""
        kind, _, target = self.spec.strip().partition(":")
        return kind.lower(), target


class ChannelSettings(SettingsGroup):
    names: Names = Field((), description="Every channel's name, in order, in place of its label.")
    map: dict[str, Annotated[str, Field(min_length=1)]] = Field(
        {}, description="New names: the source's name = ours."
    )
    eeg: Names = Field((), description="Channels to treat as EEG, whatever their labels suggest.")
    eog: Names = Field((), description="Channels to treat as EOG.")
    emg: Names = Field((), description="Channels to treat as EMG.")
    misc: Names = Field((), description="Channels that are only recorded, such as unused inputs.")
    units: dict[str, Literal["nV", "uV", "mV", "V"]] = Field(
        {}, description="The true unit of single channels whose values were taken for µV."
    )
    bipolar: dict[str, Pair] = Field(
        {}, description="Further channels, each the difference of two: `HEOG = ['F7', 'F8']`."
    )
    reference: Names = Field(
        (),
        description="Channels whose mean is taken off the EEG before it is decoded, or `average`. "
        "The recording stays as received.",
    )

    @property
    def is_average_reference(self) -> bool:
        return [name.lower() for name in self.reference] == ["average"]
