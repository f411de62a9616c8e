"""Every text that the subject sees, as the `texts` settings reword or translate it."""

from bci.engine.phases import Phase
from bci.engine.protocol import plan_phases
from bci.errors import listing
from bci.live.guided_check import STEPS as GUIDED_STEPS
from bci.plugins import plugin_names
from bci.settings import Settings
from bci.tasks.cues import MOVEMENTS

_DRAWN_BY_TASKS = {
    "blink": "Blink now, once a second",
    "cue_rest": "Relax",
    **{f"cue_{side}": movement for side, movement in MOVEMENTS.items()},
}
_OUR_TEXTS = {
    **_DRAWN_BY_TASKS,
    "hit": "Hit",
    "miss": "Time up",
    "paused": "Paused. Rest for a moment.",
    "time_left": "{time} left",
    "run_hits": "You hit {hits} of {trials} targets.",
    "run_chance": "Luck alone would hit about {chance}.",
    "run_score": "Your score is {score}.",
    "stopped": "Rest for a moment.",
    **{f"guided_{step.name}": step.instruction for step in GUIDED_STEPS},
}


def default_texts(settings: Settings) -> dict[str, str]:
    """By the name that each has under `texts`. An instruction has the name of its phase."""
    return {**{phase.name: phase.instruction for phase in plan_phases(settings)}, **_OUR_TEXTS}


def unknown_texts(settings: Settings) -> list[str]:
    """A warning of names that are probably mistyped. Only a plug-in draws words unknown to us."""
    known = {*default_texts(settings), *plugin_names("task"), "fit"}
    unknown = [name for name in settings.texts if name not in known]
    if not unknown or settings.protocol.packages:
        return []
    return [
        f"The subject sees no text called {listing(unknown)}, so that wording is not used. "
        f"The names under texts are {listing(sorted(known), most=len(known))}."
    ]


class SubjectTexts:
    def __init__(self, settings: Settings) -> None:
        self._own = settings.texts
        self._name_of = {text: name for name, text in _DRAWN_BY_TASKS.items()}

    def instruction(self, phase: Phase) -> str:
        return self._own.get(phase.name, phase.instruction)

    def named(self, name: str, **values: object) -> str:
        text = self._own.get(name, _OUR_TEXTS[name])
        for key, value in values.items():  # not `format`, which a stray brace would break
            text = text.replace(f"{{{key}}}", str(value))
        return text

    def drawn(self, text: str) -> str:
        """Of a task's shape. A plug-in's words have no name, and stand for themselves."""
        return self._own.get(self._name_of.get(text, text), text)
