"""Holding the task whenever the subject cannot see it as it happens, and counting them in."""

import math
from collections import deque
from collections.abc import Iterator
from statistics import median_low

from bci.arrays import Floats
from bci.clock import STEP_RATE, now, steps
from bci.engine.commands import Hold, HoldCause, Release
from bci.engine.engine import Engine
from bci.live.subject_texts import SubjectTexts

_LETTERS_READ_A_SECOND = 15
_AGE_BIN_SECONDS = 0.1
_AGE_BINS = 50


class Backlog:
    """Finds samples that come much later than is usual for this source.

    An amplifier's own delay, its block length and the offset of its clock are all usual.
    """

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._ages: deque[tuple[float, float]] = deque(maxlen=_AGE_BINS)
        """Of the oldest and the newest sample that came in each tenth of a second."""
        self._bin_start = self._late_until = -math.inf

    def is_late(self, times: Floats) -> bool:
        """Of a block that is about to be processed."""
        clock = now()
        oldest, newest = clock - float(times[0]), clock - float(times[-1])
        if self._ages and oldest - median_low(age for age, _ in self._ages) > self._limit:
            self._late_until = clock - median_low(age for _, age in self._ages)
        # By the clock and not by the block, or a burst of many blocks would become the usual.
        if clock - self._bin_start >= _AGE_BIN_SECONDS:
            self._bin_start = clock
            self._ages.append((oldest, newest))
        self._ages[-1] = max(self._ages[-1][0], oldest), min(self._ages[-1][1], newest)
        # The end of a backlog is hardly late, but was measured in front of a frozen screen too.
        return float(times[0]) <= self._late_until


class ScreenWatch:
    """Says when the engine is to hold and to go on. A window calls `open_window` and `painted`."""

    def __init__(self, engine: Engine, *, can_lag: bool) -> None:
        """`can_lag` is false where samples are made on demand."""
        self._engine, self._settings = engine, engine.settings.screen
        self._backlog = Backlog(self._settings.frozen_seconds) if can_lag else None
        self._is_late = self._has_window = self._has_person = self._is_visible = False
        self._painted_at = now()
        self._seen_step = engine.step
        self._freezes: deque[int] = deque()
        """The steps at which those began that were over before the engine's thread looked."""
        self._entry = engine.progress.entry
        self._instructed_step = engine.step
        self._owes_countdown = False
        self._countdown_end: int | None = None

    @property
    def countdown(self) -> float | None:
        """Seconds until the task goes on."""
        end = self._countdown_end
        return None if end is None else (end - self._engine.step) / STEP_RATE

    def open_window(self, *, has_person: bool) -> None:
        """A simulated subject needs no window to see the task."""
        self._has_window, self._has_person = True, has_person

    def painted(self, *, visible: bool) -> None:
        """Called on the window's thread, after each frame."""
        if self._is_visible and self._is_frozen():
            self._freezes.append(self._seen_step)
        self._painted_at, self._is_visible = now(), visible
        if visible:
            self._seen_step = self._engine.step

    def samples_arrived(self, times: Floats) -> None:
        self._is_late = self._backlog is not None and self._backlog.is_late(times)

    def before_start(self) -> Iterator[Hold]:
        progress = self._engine.progress
        begins = progress.phase.is_check or progress.asked != "running"
        if begins and self._has_window and self._settings.countdown_seconds:
            self._owes_countdown = True
            if progress.hold is None:
                yield Hold(cause="countdown")

    def due(self) -> Iterator[Hold | Release]:
        cause, since = self._blindness()
        self._count_down(cause)
        if self._countdown_end is not None:
            cause = "countdown"
        if cause != self._engine.progress.hold:
            yield Hold(cause=cause, unseen_steps=self._engine.step - since) if cause else Release()

    def _is_frozen(self) -> bool:
        return now() - self._painted_at > self._settings.frozen_seconds

    def _blindness(self) -> tuple[HoldCause | None, int]:
        """Why the subject cannot see the task, and from which step."""
        since = self._seen_step
        freezes = [self._freezes.popleft() for _ in range(len(self._freezes))]
        if self._has_person and not self._is_visible:
            return "hidden", min([since, *freezes])
        if self._has_person and (freezes or self._is_frozen()):
            return "frozen", min([since, *freezes])
        return "backlog" if self._is_late else None, self._engine.step

    def _count_down(self, blindness: HoldCause | None) -> None:
        progress, step = self._engine.progress, self._engine.step
        if blindness == "hidden" or progress.entry != self._entry:
            self._entry, self._instructed_step, self._countdown_end = progress.entry, step, None
        if progress.asked != "running" or not progress.phase.shows_cursor:
            self._owes_countdown = False
        elif blindness == "hidden":
            self._owes_countdown = bool(self._settings.countdown_seconds)
        if blindness or not self._owes_countdown:
            self._countdown_end = None
        elif self._countdown_end is None:
            self._countdown_end = step + self._countdown_steps()
        elif step >= self._countdown_end:
            self._owes_countdown, self._countdown_end = False, None

    def _countdown_steps(self) -> int:
        """A new instruction stays until it has been on the screen for long enough to be read."""
        progress, reading = self._engine.progress, 0
        if self._has_person and progress.phase.waits_for_operator and not progress.elapsed:
            text = SubjectTexts(self._engine.settings).instruction(progress.phase)
            shown = self._engine.step - self._instructed_step
            reading = steps(len(text) / _LETTERS_READ_A_SECOND) - shown
        return max(steps(self._settings.countdown_seconds), reading)
