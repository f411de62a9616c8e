"""The table of trials."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bci.clock import STEP_RATE
from bci.engine.markers import Marker
from bci.engine.phases import Phase
from bci.formats.text.tsv import write_tsv
from bci.recording.goes import goes_from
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
    "go",
    "counted",
    "decoder",
    "gain_x",
    "gain_y",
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
    entry: int = 0
    """The engine's count of the phases entered, which tells the goes apart."""
    go: int = 1
    superseded: bool = False
    """A later go has taken the place of its own."""
    decoder: str | None = None
    """The file in the recording's folder. Like the gains, it is as the trial began."""
    gain_x: float = 1.0
    gain_y: float = 1.0

    @property
    def counted(self) -> bool:
        """It is in the figures of its task."""
        return self.hit is not None and not self.superseded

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
    markers: Sequence[Marker], plan: Sequence[Phase], sfreq: float, n_steps: int
) -> list[Trial]:
    """A trial that a crash left open is void, and so is one whose end proved to be unseen."""
    runs = {phase.run: phase for phase in plan if phase.is_scored}
    gains = plan[0].setup.settings.gains
    in_force: dict[str, Any] = {"gain_x": gains.x, "gain_y": gains.y}
    trials: list[Trial] = []
    for marker in markers:
        details = marker.details
        match marker.kind:
            case "phase":
                in_force["entry"] = details["visit"]
            case "decoder":
                in_force["decoder"] = details["file"]
            case "gains":
                in_force |= {"gain_x": details["x"], "gain_y": details["y"]}
            case "trial_start":
                onset, steps = (marker.sample - 1) / sfreq, slice(marker.step, n_steps)
                phase, target = runs[details["run"]], details["target"]
                trials.append(Trial(phase, onset, target, "void", steps, **in_force))
            case "trial_end":
                outcome, steps = details["outcome"], slice(trials[-1].steps.start, marker.step)
                score = score_of(outcome, details.get("score"))
                trials[-1] = replace(trials[-1], outcome=outcome, steps=steps, score=score)
            case "unseen":
                _void_after(marker.step - details["steps"], trials)
    goes = goes_from(markers, plan, scored_entries(trials))
    return [
        replace(trial, go=goes[trial.entry].number, superseded=not goes[trial.entry].counted)
        for trial in trials
    ]


def scored_entries(trials: Iterable[Trial]) -> set[int]:
    return {trial.entry for trial in trials if trial.hit is not None}


def _void_after(step: int, trials: list[Trial]) -> None:
    for index in reversed(range(len(trials))):
        if trials[index].steps.stop <= step:
            return
        if trials[index].hit is not None:
            trials[index] = replace(trials[index], outcome="void", score=None)


def write_trials(path: Path, trials: Sequence[Trial]) -> None:
    write_tsv(path, [{name: getattr(each, name) for name in _COLUMNS} for each in trials], _COLUMNS)
