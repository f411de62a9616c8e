"""What the engine gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bci.arrays import Bools, Floats, Ints
from bci.engine.markers import Marker
from bci.engine.phases import Phase
from bci.tasks.task import Activity


@dataclass(frozen=True)
class Steps:
    """Consecutive 10 ms steps, all in one phase and state."""

    first: int
    """How many steps came before these."""
    phase: Phase
    running: bool
    entry: int
    """Counts the phases entered, so a repeated phase differs from its first go."""
    samples: Ints
    """The input sample that completed each step, counted from the start of the recording."""
    fractions: Floats
    """How far each step falls after that sample, in samples."""
    signals: Floats
    """The conditioned EEG and EOG."""
    bad: Bools
    after_gap: bool
    velocity: Floats
    """(steps, 2), cm/s at gain 1. Zero with no decoder."""
    gains: tuple[float, float]
    screen: Floats
    """(steps, 4): x, y, target_x, target_y."""

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def activity(self) -> Activity:
        """What the subject is asked to do. While a phase waits, that is to rest."""
        return self.phase.task.activity if self.running else "rest"


@dataclass(frozen=True)
class Event:
    """`phase`, `trial_start`, `trial_end`, `unseen` or `refused`, at a sample and a step."""

    kind: str
    sample: int
    step: int
    details: Mapping[str, Any]

    @property
    def marker(self) -> Marker:
        return Marker("event", self.kind, self.sample, self.step, self.details)


StepsOrEvent = Steps | Event
