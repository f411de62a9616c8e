"""Running a recording's EEG and commands through the engine again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from bci.arrays import Floats
from bci.engine.engine import Engine
from bci.engine.events import Event, Steps, StepsOrEvent
from bci.engine.markers import Marker
from bci.recording.recording import Recording
from bci.settings import Settings

TOLERANCE_CM = 1e-6


@dataclass(frozen=True)
class Divergence:
    sample: int
    what: str


@dataclass(frozen=True)
class Comparison:
    max_cursor_error: float
    n_events: int
    first_difference: Divergence | None


def engine_for(recording: Recording, settings: Settings | None = None) -> Engine:
    settings = settings or recording.settings
    return Engine(settings, recording.info, recording.path, recording.decoder_named)


def replay(
    recording: Recording, engine: Engine, block_size: int | None = None
) -> Iterator[list[StepsOrEvent]]:
    """What a fresh `engine` gives, for each block and each command in turn."""
    size = block_size or round(recording.info.sfreq)
    for marker, command in [*recording.commands, (None, None)]:
        stop = marker.sample if marker else recording.n_samples
        for block in recording.eeg_blocks(engine.sample, stop, size):
            yield engine.process(block)
        if command is not None:
            yield engine.apply(command)


class Comparer:
    """Holds replayed outputs against the recorded ones."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._events: list[Marker] = []
        self._max_error = 0.0
        self._steps = 0
        self._cursor_difference: Divergence | None = None

    def add(self, outputs: Sequence[StepsOrEvent]) -> None:
        for output in outputs:
            if isinstance(output, Event):
                self._events.append(output.marker)
            else:
                self._compare_cursor(output)

    def result(self) -> Comparison:
        differences = [self._cursor_difference, self._event_difference()]
        if self._steps != self._recording.n_steps:
            what = (
                f"the replay has {self._steps} steps, and the recording {self._recording.n_steps}"
            )
            differences.append(Divergence(self._recording.n_samples, what))
        first = min(filter(None, differences), key=lambda each: each.sample, default=None)
        return Comparison(self._max_error, len(self._events), first)

    def _compare_cursor(self, steps: Steps) -> None:
        self._steps += len(steps)
        recorded = self._recording.screen[steps.first : steps.first + len(steps)]
        replayed = steps.screen[: len(recorded)]
        error = np.hypot(*(replayed - recorded)[:, :2].T)
        self._max_error = max(self._max_error, float(error.max(initial=0)))
        same = np.isclose(replayed, recorded, rtol=0, atol=TOLERANCE_CM, equal_nan=True).all(axis=1)
        same &= error <= TOLERANCE_CM
        if self._cursor_difference is None and not same.all():
            row = int(same.argmin())
            what = f"the screen shows {_shown(replayed[row])}, but showed {_shown(recorded[row])}"
            self._cursor_difference = Divergence(int(steps.samples[row]), what)

    def _event_difference(self) -> Divergence | None:
        recorded = [marker for marker in self._recording.markers if marker.role == "event"]
        for now, then in zip_longest(self._events, recorded):
            if now != then:
                sample = min(each.sample for each in (now, then) if each)
                now_text, then_text = (each.to_text() if each else "none" for each in (now, then))
                return Divergence(
                    max(sample - 1, 0), f"the event is {now_text}, but was {then_text}"
                )
        return None


def _shown(screen: Floats) -> str:
    x, y, target_x, target_y = screen
    target = "" if np.isnan(target_x) else f" and a target at ({target_x:g}, {target_y:g})"
    return f"the cursor at ({x:.7f}, {y:.7f}){target}"
