"""The decoder and its fit. Each of our presets fills these in from `config/decoders`."""

from typing import Annotated, Any

from pydantic import Field, StringConstraints

from bci.settings.section import Names, SettingsGroup


class DecoderSettings(SettingsGroup):
    preset: Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True)] = Field(
        "paper",
        description="`paper` (the published one), `fast`, `rhythm`, `hybrid` or a plug-in's.",
    )
    options: dict[str, Any] = Field({}, description="The options of the preset, by name.")
    package: dict[str, str] = Field(
        {}, description="The package and version of a plug-in's preset. bci fills it in."
    )
    fallback: str = Field(
        "rhythm", description="The preset to advise where a slow decoder reads the eyes, if any."
    )
    sensors: Names = Field((), description="The preset's sites. Those that the cap has are used.")
    channels: Names = Field((), description="Inputs in place of `sensors`. All must be there.")
    exclude: Names = Field((), description="Channels that the fit never uses.")
    best_sensors: int = Field(
        0, ge=0, description="Rank all EEG channels on the calibration and keep this many."
    )
    folds: int = Field(10, ge=2, le=100, description="Contiguous cross-validation folds.")
    cutoff_hz: float = Field(1, gt=0, lt=50, description="Low-pass of `paper`, and of r.")
    order: int = Field(4, ge=1, le=8, description="Order of that Butterworth filter.")
    lags: int = Field(12, ge=1, le=50, description="`paper` uses lags 0 to this minus 1.")
