"""The subject's monitor."""

from pydantic import Field

from bci.settings.section import SettingsGroup

TRUE_ENOUGH = 0.99
"""Of its true size, at which the workspace still counts as true to size."""


class ScreenSettings(SettingsGroup):
    monitor: int = Field(0, ge=0, description="The subject's monitor, from 1. 0 is the last one.")
    width_cm: float = Field(0, ge=0, description="Its true width. 0 trusts what it reports.")
    display_delay: float = Field(
        0, ge=0, le=0.5, description="Seconds from a paint to its light, from a photodiode."
    )
    photodiode: bool = Field(False, description="Draw a patch in a corner for a photodiode.")
    countdown_seconds: float = Field(
        3,
        ge=0,
        le=60,
        description="Counted down before a phase, or longer if its instruction is still to be "
        "read. 0 starts at once.",
    )
    frozen_seconds: float = Field(
        0.5,
        ge=0.1,
        le=60,
        description="A screen that stands still this long, or EEG that comes this much later "
        "than usual, holds the task and voids the trial.",
    )
