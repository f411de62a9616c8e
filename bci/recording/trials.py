"""The table of trials."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bci.clock import STEP_RATE
from bci.engine.markers import Marker
from bci.engine.phases import Phase
from bci.formats.text.tsv import write_tsv
from bci.tasks.trials import Outcome, score_of

_COLUMNS = (
    "run",
    "onset",
    "duration",
    "target",
    "outcome",
    "hit",
    "movement_time",
    "task",
    "score",
)


@dataclass(frozen=True)
class Trial:
    phase: Phase
    onset: float
    """Seconds of EEG since the recording's first sample."""
    target: str
    outcome: Outcome
    steps: slice
    """Its rows of the cursor stream. The cursor is at the centre in the row before."""
    score: float | None = None
    """From 0 to 1, as the task defines it. None where the trial is not scored."""

    @property
    def run(self) -> int:
        return self.phase.run

    @property
    def task(self) -> str:
        return self.phase.name

    @property
    def duration(self) -> float:
        return float((self.steps.stop - self.steps.start) / STEP_RATE)

    @property
    def hit(self) -> bool | None:
        """None where the trial is not scored."""
        return {"hit": True, "miss": False}.get(self.outcome)

    @property
    def movement_time(self) -> float | None:
        return self.duration if self.hit and self.phase.task.ends_on_hit else None


def trials_from(
    markers: Iterable[Marker], plan: Sequence[Phase], sfreq: float, n_steps: int
) -> list[Trial]:
    """A trial that a crash left open is void."""
    runs = {phase.run: phase for phase in plan if phase.is_scored}
    trials: list[Trial] = []
    for marker in markers:
        details = marker.details
        if marker.kind == "trial_start":
            onset, steps = (marker.sample - 1) / sfreq, slice(marker.step, n_steps)
            trials.append(Trial(runs[details["run"]], onset, details["target"], "void", steps))
        elif marker.kind == "trial_end":
            outcome, steps = details["outcome"], slice(trials[-1].steps.start, marker.step)
            score = score_of(outcome, details.get("score"))
            trials[-1] = replace(trials[-1], outcome=outcome, steps=steps, score=score)
    return trials


def write_trials(path: Path, trials: Sequence[Trial]) -> None:
    write_tsv(path, [{name: getattr(each, name) for name in _COLUMNS} for each in trials], _COLUMNS)
