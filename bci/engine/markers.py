"""A command, an event or a line of the log, as a recording holds it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from bci.jsontext import to_json

Role = Literal["command", "event", "log"]


@dataclass(frozen=True)
class Marker:
    """Replay feeds the commands to the engine, compares its events, and passes over the log."""

    role: Role
    kind: str
    sample: int
    """How many EEG samples came before it, over all parts of the recording."""
    step: int
    details: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        head = {"kind": self.kind, "role": self.role, "sample": self.sample, "step": self.step}
        return {**head, **self.details}

    def to_text(self) -> str:
        return to_json(self.to_dict(), indent=None)

    @classmethod
    def from_text(cls, text: str) -> Self:
        details = json.loads(text)
        role, kind, sample, step = (details.pop(key) for key in ("role", "kind", "sample", "step"))
        return cls(role, kind, sample, step, details)
