"""The phases of a visit and the task's geometry. Defaults are the published values."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from bci.origins import Origin
from bci.settings.section import Names, Numbers, Positive, Seconds, SettingsGroup

MAX_GAIN = 100.0

TaskName = Annotated[str, BeforeValidator(lambda name: str(name).strip().lower())]


class PhaseSettings(SettingsGroup):
    task: TaskName
    seconds: Seconds
    rotation: float = 0
    """Of the cursor, in degrees anticlockwise."""
    options: dict[str, Any] = Field({})
    """A plug-in's own settings."""


def _as_phases(value: Any) -> Any:
    """Let `cues:240,targets:60` stand for the list of tables."""
    if isinstance(value, str):
        value = [part for part in value.split(",") if part.strip()]
    if not isinstance(value, list | tuple):
        return value
    keys = ("task", "seconds")
    return [
        dict(zip(keys, each.split(":", 1), strict=False)) if isinstance(each, str) else each
        for each in value
    ]


class ProtocolSettings(SettingsGroup):
    phases: Annotated[tuple[PhaseSettings, ...], BeforeValidator(_as_phases)] = Field(
        (),
        max_length=2000,
        description="The phases in order, as in `cues:240,practice:60,pursuit:120`. Empty takes "
        "them from `eyes`, `calibration`, `practice` and `targets`.",
    )
    packages: dict[str, dict[str, str]] = Field(
        {}, description="The package and version of each plug-in's task. bci fills it in."
    )


class WorkspaceSettings(SettingsGroup):
    size: Positive = Field(30, description="Side of the square workspace, cm.")
    cursor_diameter: Positive = Field(1.5, description="cm.")
    target_side: Positive = Field(3.42, description="Side of a square target, cm.")
    max_speed: Positive = Field(100, description="The cursor never moves faster, cm/s.")
    axes: Literal["xy", "x", "y"] = Field(
        "xy", description="The axes that are calibrated, and that the cursor moves on."
    )

    @model_validator(mode="after")
    def _start_is_clear_of_the_targets(self) -> Self:
        if 2 * self.target_side + self.cursor_diameter >= self.size:
            raise ValueError(
                "the cursor would start on a target. Make workspace.size larger, or "
                "workspace.target_side or workspace.cursor_diameter smaller"
            )
        return self


class CheckSettings(SettingsGroup):
    seconds: Seconds = Field(
        1.5, description="Signal check when no operator ends it. Headless, at most 1.5."
    )


class EyeSettings(SettingsGroup):
    seconds: Seconds = Field(
        0, description="Guided eye block, from which an eye correction is learnt. Try 120."
    )


class CalibrationSettings(SettingsGroup):
    seconds: Seconds = Field(
        600, description="Length of the calibration. On cues it takes at most 240 s an axis."
    )
    on: Literal["auto", "path", "cues"] = Field(
        "auto", description="What the subject is shown. `auto` is what the decoder asks for."
    )
    path: str = Field(
        "", description="A recording's folder whose cursor is shown. Empty generates a path."
    )
    earlier: Names = Field(
        (),
        description="Folders of the subject's earlier visits, the newest first. The calibration's "
        "start checks the first one's decoder, which can then be kept or topped up.",
    )
    check_seconds: Positive = Field(60, description="Length of that check. On cues, for each axis.")
    min_seconds: Positive = Field(6, description="Least usable data that is fitted.")
    preview_seconds: Seconds = Field(
        60, description="How often the console shows r so far. 0 is never."
    )


class PracticeSettings(SettingsGroup):
    seconds: Seconds = Field(1200, description="Gain setting and free practice together.")


class GainSettings(SettingsGroup):
    x: float = Field(1, ge=0, le=MAX_GAIN, description="Horizontal gain at the start.")
    y: float = Field(1, ge=0, le=MAX_GAIN, description="Vertical gain at the start.")
    auto: bool = Field(False, description="Take the suggested gains after each calibration.")


class TargetSettings(SettingsGroup):
    task: TaskName = Field(
        "targets",
        description="`targets` (the published four), `two_targets`, `eight_targets`, `pursuit` "
        "or a plug-in's.",
    )
    runs: int = Field(4, ge=0, le=1000, description="Number of target runs.")
    seconds: Seconds = Field(600, description="Length of a run.")
    rest_seconds: Seconds = Field(60, description="Rest between runs.")
    timeout_seconds: float = Field(15, ge=0.1, le=3600, description="A trial fails after this.")
    pause_seconds: Seconds = Field(1, description="Pause before each trial.")
    dwell_seconds: Seconds = Field(0, description="Time on the target for a hit. 0 is a touch.")
    rotations: Numbers = Field(
        (), description="Cursor rotation of each run, degrees anticlockwise. Later runs get 0."
    )
    refit: bool = Field(False, description="Refit on the closed-loop trials between runs.")

    def rotation_of(self, run: int) -> float:
        """The rotation of a run, counted from 1."""
        return self.rotations[run - 1] if run <= len(self.rotations) else 0.0


class ChanceSettings(SettingsGroup):
    shifts: int = Field(99, ge=99, le=9999, description="Circular shifts behind a chance level.")
    acceptable_hit_rate: float = Field(
        0.1, gt=0, lt=1, description="Suggested gains keep the chance hit rate under this."
    )


class GuardSettings(SettingsGroup):
    pop_microvolts: Positive = Field(
        75, description="Least jump of one channel in 10 ms that can count as an electrode pop."
    )
    hold_seconds: float = Field(
        2, ge=0.1, le=60, description="How long a channel is ignored after a pop."
    )
    spare_eyes: bool = Field(
        True,
        description="A moderate jump that another channel shares, as in a blink or a saccade, is "
        "no pop. Off in files of format 1.",
    )


class RehearsalSettings(SettingsGroup):
    map: dict[str, str] = Field(
        {}, description="For `replay --source synthetic`: recorded channel = the board's channel."
    )

    def is_in_force(self, origin: Origin) -> bool:
        """A run from any other source only keeps the map, for a later rehearsal."""
        return origin == "synthetic" and bool(self.map)
