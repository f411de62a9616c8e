"""Typed settings. A file, a preset and `--set` all end in one `Settings`."""

from typing import Any

from pydantic import Field, model_validator

from bci.settings.decoder import DecoderSettings
from bci.settings.protocol import (
    CalibrationSettings,
    ChanceSettings,
    CheckSettings,
    EyeSettings,
    GainSettings,
    GuardSettings,
    PracticeSettings,
    ProtocolSettings,
    RehearsalSettings,
    TargetSettings,
    WorkspaceSettings,
)
from bci.settings.screen import ScreenSettings
from bci.settings.section import Names, SettingsGroup
from bci.settings.simulation import SimulationSettings
from bci.settings.source import ChannelSettings, SourceSettings

FORMAT_VERSION = 2
"""Of a settings file, and of the recording whose `config.toml` it is."""


class Settings(SettingsGroup):
    format_version: int = Field(FORMAT_VERSION, ge=1, description="Of this file.")
    subject: str = Field(
        "anon", min_length=1, max_length=64, description="The subject's code. Never a name."
    )
    seed: int = Field(
        0, ge=0, lt=2**63, description="Of the path and the targets. Drawn anew where not given."
    )
    auto_advance: bool = Field(
        False, description="Go from phase to phase without waiting for the operator."
    )
    outputs: Names = Field(
        (), description="Where the cursor is also sent: `udp[:HOST][:PORT]`, or a plug-in's name."
    )
    texts: dict[str, str] = Field(
        {}, description="What the subject reads, in your own words or language, by name."
    )
    source: SourceSettings = SourceSettings()
    channels: ChannelSettings = ChannelSettings()
    guard: GuardSettings = GuardSettings()
    decoder: DecoderSettings = DecoderSettings()
    screen: ScreenSettings = ScreenSettings()
    workspace: WorkspaceSettings = WorkspaceSettings()
    protocol: ProtocolSettings = ProtocolSettings()
    check: CheckSettings = CheckSettings()
    eyes: EyeSettings = EyeSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    practice: PracticeSettings = PracticeSettings()
    gains: GainSettings = GainSettings()
    targets: TargetSettings = TargetSettings()
    chance: ChanceSettings = ChanceSettings()
    simulation: SimulationSettings = SimulationSettings()
    rehearsal: RehearsalSettings = RehearsalSettings()

    @model_validator(mode="before")
    @classmethod
    def _first_format_keeps_its_guard(cls, table: Any) -> Any:
        """Or its recordings would not replay."""
        if not isinstance(table, dict) or table.get("format_version") != 1:
            return table
        guard = table.get("guard", {})
        return {**table, "guard": {"spare_eyes": False, **guard}} if type(guard) is dict else table
