"""What the studies' results have in common."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Self

from bci.arrays import Floats
from bci.calibration.chance import chance_level, p_value
from bci.errors import InputError
from bci.jsontext import plain

Progress = Callable[[float], None]
"""Takes the share of the work that is done."""


@dataclass(frozen=True)
class Scored:
    """One value an axis."""

    r: Floats
    r_chance: Floats
    """The 95th percentile of r under shifts or shuffles."""
    p: Floats

    @classmethod
    def of(cls, r: Floats) -> Self:
        """From (1 + draws, axes), the true result first."""
        return cls(r[0], chance_level(r[1:]), p_value(r[0], r[1:]))


@dataclass(frozen=True)
class SubjectResult:
    """Fields without a repr are only drawn, and stay out of the summary."""

    name: str
    axes: list[str]
    channels: list[str]
    r: Floats
    """From held-out data that no choice has seen."""
    r_chance: Floats
    warnings: list[str]
    skipped: dict[str, str]
    """The side analyses that could not be made, and why."""


@contextmanager
def side_analysis(skipped: dict[str, str], name: str) -> Iterator[None]:
    """Input that will not do for this part is noted, and the rest of the study runs."""
    try:
        yield
    except InputError as error:
        skipped[name] = reason_for(error)


def reason_for(error: InputError) -> str:
    """The maps name a visit's setting for renaming channels. A study has its own."""
    return str(error).replace("channels.map", "--set rename.OLD=NEW")


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    return lambda share: progress(start + share * (stop - start))


def summary_of(value: Any) -> Any:
    """A result in JSON's own types."""
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value) if each.repr}
    if isinstance(value, Mapping):
        return {key: summary_of(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [summary_of(each) for each in value]
    return plain(value)
