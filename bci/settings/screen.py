"""The subject's monitor."""

from pydantic import Field

from bci.settings.section import SettingsGroup


class ScreenSettings(SettingsGroup):
    monitor: int = Field(0, ge=0, description="The subject's monitor, from 1. 0 is the last one.")
    width_cm: float = Field(0, ge=0, description="Its true width. 0 trusts what it reports.")
    display_delay: float = Field(
        0, ge=0, le=0.5, description="Seconds from a paint to its light, from a photodiode."
    )
    photodiode: bool = Field(False, description="Draw a patch in a corner for a photodiode.")
