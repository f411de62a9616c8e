"""What the windows draw. A snapshot never changes, so any thread may read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from bci.arrays import Floats
from bci.calibration.chance import Score
from bci.calibration.recheck import Recheck
from bci.engine.commands import HoldCause
from bci.engine.phases import Phase, State
from bci.live.signal_quality import ChannelQuality
from bci.tasks.task import Point
from bci.tasks.trials import Outcome


@dataclass(frozen=True)
class Message:
    level: Literal["info", "warning"]
    text: str
    seconds: float
    """Into the recording."""


@dataclass(frozen=True)
class Preview:
    """The fit of a calibration's first seconds."""

    seconds: float
    score: Score


@dataclass(frozen=True)
class RunScore:
    phase: Phase
    hits: int
    scored: int
    score: float
    """From 0 to 1, as the task defines it."""
    hit_chance: float | None
    """The console's running estimate, as the run's last trial ended."""


@dataclass(frozen=True)
class Snapshot:
    phase: Phase
    phase_index: int
    """Into the session's `plan`."""
    state: State
    hold: HoldCause | None
    """Why a task is `held`, or would be if it were running."""
    countdown: float | None
    """Seconds until a task that is being counted in goes on."""
    seconds_left: float | None
    seconds: float
    """Of EEG recorded so far."""
    track: Floats
    """(rows, 5): time on `bci.clock.now`'s clock, x, y, target_x, target_y. Never empty."""
    scripted: bool
    """The track reaches into the future. Show each row at its own time, with no smoothing delay:
    the fit pairs it with the EEG that was measured then."""
    arrival: float
    """When the newest sample reached this program."""
    outcome: tuple[Outcome, Point] | None
    """How the last trial ended, and where its target was, until the next one starts."""
    hits: int
    scored: int
    """Of the trials that the results will count."""
    verdicts: str
    """On the eyes and the muscles in the runs so far, in a few words."""
    last_run: RunScore | None
    """Of the last run, until the subject has had something else to do."""
    gains: tuple[float, float]
    hit_chance: float | None
    """The hit rate that the last minutes' EEG would get by luck, at these gains."""
    previews: tuple[Preview, ...]
    levelled_off: bool
    """More calibration is unlikely to raise r."""
    fitting: bool
    calibration: Mapping[str, Any] | None
    """Of the decoder in use, as `bci calibrate --json` prints it. None with no decoder."""
    decoder_is_loaded: bool
    """Its `calibration` is then another visit's."""
    recheck_is_due: bool
    """The calibration begins with a check of an earlier decoder."""
    recheck: Recheck | None
    """That check, while it waits for the operator's choice."""
    dropped: tuple[str, ...]
    """The channels that the operator has taken out of the fit."""
    quality: Mapping[str, ChannelQuality]
    """Empty while no signal comes."""
    samples_lost: int
    alert: str | None
    """What is holding the run up now."""
    messages: tuple[Message, ...]

    @property
    def is_counting_down(self) -> bool:
        """A phase of a set length is under way, and can be paused."""
        return self.state in ("running", "held") and self.phase.steps is not None
