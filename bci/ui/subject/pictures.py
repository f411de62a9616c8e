"""What the subject is shown at a moment: the task, or the words between its phases."""

from dataclasses import replace
from math import ceil

from bci.clock import minutes_seconds
from bci.decoding.cues import SIDES
from bci.live.snapshot import Snapshot
from bci.live.subject_texts import SubjectTexts
from bci.settings import Settings
from bci.tasks.task import Screen, Shape
from bci.ui.workspace_view import Picture, task_picture

_ARROWS = {"left": "←", "right": "→", "top": "↑", "bottom": "↓"}


class Pictures:
    def __init__(self, settings: Settings) -> None:
        self._texts = SubjectTexts(settings)
        self._size = settings.workspace.size
        self._countdown_seconds = settings.screen.countdown_seconds

    def during(self, snapshot: Snapshot, screen: Screen) -> Picture:
        phase, texts = snapshot.phase, self._texts
        if snapshot.state == "paused":
            return Picture(text=texts.named("paused"))
        if snapshot.state == "held" and snapshot.hold in ("countdown", "hidden"):
            return Picture(text=self._instruction(snapshot), shapes=self._count(snapshot.countdown))
        if snapshot.state == "ready" or not phase.shows_cursor:
            text = self._after_score(snapshot, self._instruction(snapshot))
            return Picture(text=text, shapes=self._time_left(snapshot))
        picture = task_picture(phase, screen, snapshot.outcome)
        shapes = tuple(
            replace(each, text=texts.drawn(each.text)) if each.text else each
            for each in picture.shapes
        )
        outcome = picture.outcome[0] if picture.outcome else ""
        word = texts.named(outcome) if outcome in ("hit", "miss") else None
        return replace(picture, shapes=shapes, outcome_word=word)

    def at_the_end(self, snapshot: Snapshot) -> Picture:
        if not snapshot.phase.is_done:
            return Picture(text=self._texts.named("stopped"))
        return Picture(text=self._after_score(snapshot, self._texts.instruction(snapshot.phase)))

    def _instruction(self, snapshot: Snapshot) -> str:
        """A decoder of cues answers to certain movements, which the subject may have forgotten."""
        phase, text = snapshot.phase, self._texts.instruction(snapshot.phase)
        if not (phase.is_steered and (snapshot.calibration or {}).get("cues")):
            return text
        lines = (
            "      ".join(f"{_ARROWS[side]} {self._texts.named(f'cue_{side}')}" for side in sides)
            for axis, sides in SIDES.items()
            if axis in phase.setup.axes
        )
        return "\n".join([text, "", *lines])

    def _after_score(self, snapshot: Snapshot, text: str) -> str:
        run = snapshot.last_run
        if run is None or run.phase is snapshot.phase:
            return text
        name = "run_hits" if run.phase.task.ends_on_hit else "run_score"
        score = self._texts.named(name, hits=run.hits, trials=run.scored, score=f"{run.score:.0%}")
        if name == "run_hits" and run.hit_chance is not None:
            score += "\n" + self._texts.named("run_chance", chance=f"{run.hit_chance:.0%}")
        return f"{score}\n\n{text}".strip()

    def _time_left(self, snapshot: Snapshot) -> tuple[Shape, ...]:
        left = snapshot.seconds_left
        if left is None or snapshot.state != "running":
            return ()
        if left <= self._countdown_seconds:
            return self._count(left)
        text = self._texts.named("time_left", time=minutes_seconds(ceil(left)))
        return (Shape("text", (0, -self._size / 3), self._size / 22, text),)

    def _count(self, seconds: float | None) -> tuple[Shape, ...]:
        if seconds is None:
            return ()
        return (Shape("text", (0, -self._size / 3), self._size / 8, str(max(ceil(seconds), 1))),)
