"""What the engine can be told. Each is recorded with the sample at which it took effect."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from bci.settings.protocol import MAX_GAIN

Gain = Annotated[float, Field(ge=0, le=MAX_GAIN)]
Reason = Literal["calibrated", "loaded", "refitted", "adapted"]
HoldCause = Literal["backlog", "frozen", "hidden", "countdown"]


class _Command(BaseModel):
    model_config = ConfigDict(frozen=True)


class Start(_Command):
    """End the signal check, or start a phase that is ready or paused."""

    kind: Literal["start"] = "start"


class Pause(_Command):
    kind: Literal["pause"] = "pause"


class Hold(_Command):
    """The subject cannot see the task, or is being counted in. Tasks wait, and rests go on."""

    kind: Literal["hold"] = "hold"
    cause: HoldCause
    unseen_steps: int = Field(0, ge=0)
    """Those that had passed unseen by the time that it was noticed."""


class Release(_Command):
    """End a hold."""

    kind: Literal["release"] = "release"


class Skip(_Command):
    """Go on to the next phase. A calibration is fitted on what it has so far."""

    kind: Literal["skip"] = "skip"


class Repeat(_Command):
    """Take the phase from its beginning. Where it has not begun, take the last one again."""

    kind: Literal["repeat"] = "repeat"


class Recalibrate(_Command):
    """Go back to the calibration, and to the eye block before it where there is one."""

    kind: Literal["recalibrate"] = "recalibrate"


class Recentre(_Command):
    kind: Literal["recentre"] = "recentre"


class SetGains(_Command):
    kind: Literal["gains"] = "gains"
    x: Gain
    y: Gain


class SetDecoder(_Command):
    kind: Literal["decoder"] = "decoder"
    file: str = Field(pattern=r"^decoder(-\d+)?\.npz$")
    """In the recording's folder."""
    reason: Reason


class Gap(_Command):
    """The next sample does not follow on from the last."""

    kind: Literal["gap"] = "gap"
    cause: str


class Note(_Command):
    """The operator's remark. It changes nothing."""

    kind: Literal["note"] = "note"
    text: str


class AfterRecheck(_Command):
    """What became of an earlier decoder, once it was checked. Only the fits heed it."""

    kind: Literal["after_recheck"] = "after_recheck"
    choice: Literal["keep", "top_up", "afresh"]
    calibration_step: int
    """The first step of the calibration on which it was checked."""


Command = (
    Start
    | Pause
    | Hold
    | Release
    | Skip
    | Repeat
    | Recalibrate
    | Recentre
    | SetGains
    | SetDecoder
    | Gap
    | Note
    | AfterRecheck
)
COMMAND_PARSER: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="kind")])
