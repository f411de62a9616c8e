"""The phases of a visit, in their order."""

from dataclasses import dataclass
from typing import Literal

from bci.clock import steps
from bci.settings import Settings

PhaseName = Literal["check", "eyes", "calibration", "fit", "practice", "targets", "rest", "done"]
State = Literal["ready", "running", "paused"]
"""A phase is `ready` while it waits for the operator to start it."""

_TITLES = {
    "check": "Signal check",
    "eyes": "Eye block",
    "calibration": "Calibration",
    "fit": "Fit",
    "practice": "Practice",
    "targets": "Run {run}",
    "rest": "Rest",
    "done": "Done",
}
_INSTRUCTIONS = {
    "check": "Sit still and relax while we check the signal.",
    "eyes": "Follow the dot with your eyes. Once it stays in the centre, blink every second.",
    "calibration": "Watch the cursor, and imagine following it with your right arm. Do not move.",
    "fit": "Rest for a moment.",
    "practice": "Steer the cursor wherever you like, by imagining the movement.",
    "targets": "Steer the cursor to each target, by imagining the movement.",
    "rest": "Rest. The next run starts shortly.",
    "done": "That is all. Thank you.",
}


@dataclass(frozen=True)
class Phase:
    name: PhaseName
    steps: int | None = None
    """None where something other than time ends it."""
    run: int = 0
    """Of a target run, from 1, and of the rest after it."""

    @property
    def title(self) -> str:
        return _TITLES[self.name].format(run=self.run)

    @property
    def instruction(self) -> str:
        """What the subject is told."""
        return _INSTRUCTIONS[self.name]

    @property
    def waits_for_operator(self) -> bool:
        first_run = self.name == "targets" and self.run == 1
        return first_run or self.name in ("eyes", "calibration", "practice")

    @property
    def is_steered(self) -> bool:
        return self.name in ("practice", "targets")

    @property
    def shows_cursor(self) -> bool:
        return self.is_steered or self.name in ("eyes", "calibration")


def plan_phases(settings: Settings) -> list[Phase]:
    """A phase whose length is 0 is left out."""
    plan = [Phase("check")]
    if calibration := steps(settings.calibration.seconds):
        eyes = Phase("eyes", steps(settings.eyes.seconds))
        plan += [eyes, Phase("calibration", calibration), Phase("fit")]
    plan.append(Phase("practice", steps(settings.practice.seconds)))
    targets = settings.targets
    for run in range(1, targets.runs + 1 if steps(targets.seconds) else 0):
        plan.append(Phase("targets", steps(targets.seconds), run))
        if run < targets.runs:
            plan.append(Phase("rest", steps(targets.rest_seconds), run))
    return [*(phase for phase in plan if phase.steps != 0), Phase("done")]
