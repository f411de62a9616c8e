"""The simulated subject."""

from typing import Literal

from pydantic import Field

from bci.settings.section import Names, SettingsGroup


class SimulationSettings(SettingsGroup):
    strength: float = Field(
        1, ge=0, description="Slow brain signal. 1 gives `paper` an r of about 0.6, and 0 is none."
    )
    rhythms: float = Field(
        0,
        ge=0,
        description="Size of the mu and beta rhythms that fall with imagined movement. 0 is none. "
        "The presets that decode them set 1, which makes a good subject.",
    )
    coding: Literal["position", "velocity", "both"] = Field(
        "position", description="What of the intent the EEG carries."
    )
    sources: Names = Field(
        ("CP3", "FCZ"),
        min_length=2,
        max_length=2,
        description="The sites at which the horizontal and the vertical intent show most.",
    )
    reaction_seconds: float = Field(0.2, ge=0.05, le=2, description="Delay from screen to intent.")
    gaze: float = Field(0, ge=0, le=1, description="How far the eyes follow the cursor.")
    muscle: float = Field(0, ge=0, description="How far the forearm EMG follows the intent.")
    emg: bool = Field(False, description="Add a flexor and an extensor EMG channel.")
    change: float = Field(0, description="Degrees a minute by which the signal's sources shift.")
    background: Names = Field(
        (),
        description="Files or patterns (`S002*.edf`) of one person's real EEG. A sixth is kept "
        "from the calibration, and steering plays it in a loop. Empty generates the background.",
    )
    sfreq: float = Field(200, ge=100, le=5000, description="Rate of the generated EEG, Hz.")
    calibration_speed: float = Field(
        1, ge=1, description="In the windows, calibration runs this many times real time."
    )
