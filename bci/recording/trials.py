"""The table of trials."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bci.clock import STEP_RATE
from bci.engine.markers import Marker
from bci.formats.text.tsv import write_tsv
from bci.tasks.task import Outcome

_COLUMNS = ("run", "onset", "duration", "target", "outcome", "hit", "movement_time")


@dataclass(frozen=True)
class Trial:
    run: int
    onset: float
    """Seconds of EEG since the recording's first sample."""
    target: str
    outcome: Outcome
    steps: slice
    """Its rows of the cursor stream. The cursor is at the centre in the row before."""

    @property
    def duration(self) -> float:
        return float((self.steps.stop - self.steps.start) / STEP_RATE)

    @property
    def hit(self) -> bool | None:
        """None where the trial is not scored."""
        return {"hit": True, "miss": False}.get(self.outcome)

    @property
    def movement_time(self) -> float | None:
        return self.duration if self.hit else None


def trials_from(markers: Iterable[Marker], sfreq: float, n_steps: int) -> list[Trial]:
    """A trial that a crash left open is void."""
    trials: list[Trial] = []
    for marker in markers:
        if marker.kind == "trial_start":
            run, target = marker.details["run"], marker.details["target"]
            onset = (marker.sample - 1) / sfreq
            trials.append(Trial(run, onset, target, "void", slice(marker.step, n_steps)))
        elif marker.kind == "trial_end":
            last = trials[-1]
            steps = slice(last.steps.start, marker.step)
            trials[-1] = Trial(last.run, last.onset, last.target, marker.details["outcome"], steps)
    return trials


def write_trials(path: Path, trials: Sequence[Trial]) -> None:
    write_tsv(path, [{name: getattr(each, name) for name in _COLUMNS} for each in trials], _COLUMNS)
