"""Where the EEG comes from, and what its channels are."""

from typing import Literal

from pydantic import Field

from bci.settings.section import Names, Positive, Section


class SourceSettings(Section):
    spec: str = Field("simulated", description="The source, as for `--source`.")
    speed: Literal["auto", "real", "full"] = Field(
        "auto",
        description="Pace of a file or the simulated subject. `auto` is `full` when headless.",
    )
    give_up_seconds: Positive = Field(
        30, description="A headless run ends once the source has been lost this long."
    )


class ChannelSettings(Section):
    map: dict[str, str] = Field({}, description="New names: the source's name = ours.")
    eog: Names = Field((), description="Channels to treat as EOG.")
    emg: Names = Field((), description="Channels to treat as EMG.")
