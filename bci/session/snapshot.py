"""What the windows draw. A snapshot never changes, so any thread may read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from bci.analysis.chance import Score
from bci.analysis.quality import ChannelQuality
from bci.arrays import Floats
from bci.clock import STEP_RATE, now, steps
from bci.session.outputs import Event
from bci.session.phases import Phase, State
from bci.session.progress import Progress
from bci.tasks.scripted import Scripted
from bci.tasks.task import Outcome

_TRACK_STEPS = steps(1.0)
_SAME_CLOCK_SECONDS = 1.0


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
class Snapshot:
    phase: Phase
    phase_index: int
    """Into the session's `plan`."""
    state: State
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
    outcome: tuple[Outcome, str] | None
    """How the last trial ended, and its target, until the next one starts."""
    hits: int
    scored: int
    gains: tuple[float, float]
    hit_chance: float | None
    """The hit rate that the last minutes' EEG would get by luck, at these gains."""
    previews: tuple[Preview, ...]
    levelled_off: bool
    """More calibration is unlikely to raise r."""
    fitting: bool
    calibration: Mapping[str, Any] | None
    """Of the decoder in use, as `bci calibrate --json` prints it. None with no decoder."""
    quality: Mapping[str, ChannelQuality]
    samples_lost: int
    alert: str | None
    """What is holding the run up now."""
    messages: tuple[Message, ...]

    @property
    def is_counting_down(self) -> bool:
        """A phase of a set length is running, and can be paused."""
        return self.state == "running" and self.phase.steps is not None


class Scene:
    """The cursor's recent track, and the score."""

    def __init__(self) -> None:
        self._track = np.array([[now(), 0.0, 0.0, np.nan, np.nan]])
        self._on_our_clock = True
        self._offset = 0.0
        self.arrival = now()
        self.outcome: tuple[Outcome, str] | None = None
        self.hits = 0
        self.scored = 0

    def samples_arrived(self, newest_time: float, arrival: float) -> None:
        # Data that comes faster than real time has a clock of its own.
        self._on_our_clock = abs(arrival - newest_time) < _SAME_CLOCK_SECONDS
        self._offset = 0.0 if self._on_our_clock else arrival - newest_time
        self.arrival = arrival

    def add_steps(self, times: Floats, screen: Floats) -> None:
        self._track = np.vstack((self._track, np.column_stack((times, screen))))[-_TRACK_STEPS:]

    def add_event(self, event: Event) -> None:
        self.outcome = None
        if event.kind == "trial_end":
            self.outcome = (event.details["outcome"], event.details["target"])
            self.hits += event.details["outcome"] == "hit"
            self.scored += event.details["outcome"] in ("hit", "miss")

    def track(self, progress: Progress, *, held: bool) -> tuple[Floats, bool]:
        """The track, and whether it is scripted."""
        track = self._track + np.array([self._offset, 0, 0, 0, 0])
        task, moving = progress.task, progress.state == "running" and not held
        if not moving:
            return np.array([[track[-1, 0], *task.screen]]), False
        if not (isinstance(task, Scripted) and progress.phase.shows_cursor and self._on_our_clock):
            return track, False
        ahead = task.ahead(_TRACK_STEPS)
        future = np.full((len(ahead), 5), np.nan)
        future[:, 0] = track[-1, 0] + np.arange(1, len(ahead) + 1) / STEP_RATE
        future[:, 1:3] = ahead
        return np.vstack((track, future)), True
