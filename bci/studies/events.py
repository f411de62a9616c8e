"""A recording's events: annotations, trigger codes, or the rows of a table."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from bci.errors import InputError, listing
from bci.formats.text.tables import read_table
from bci.formats.units import split_unit

_NUMBER = r"[\s/_:=]+([+-]?\d+(?:[.,]\d+)?)\s*(?:hz|deg|°)?"
_NAME_COLUMNS = ("trial_type", "event", "name", "description")
_VALUE_COLUMNS = ("speed", "angle")


@dataclass(frozen=True)
class Annotation:
    onset: float
    """Seconds from the recording's first sample."""
    duration: float
    name: str
    value: float = np.nan
    """A speed in Hz, or a target's direction in degrees."""


def events_in(raw: mne.io.BaseRaw) -> list[Annotation]:
    """The annotations, and each step of a trigger channel under its code."""
    marks = raw.annotations
    events = [
        Annotation(float(onset - raw.first_time), float(np.nan_to_num(duration)), str(name))
        for onset, duration, name in zip(
            marks.onset, marks.duration, marks.description, strict=True
        )
    ]
    triggers = [index for index, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
    # Where there is a channel that sums the trigger lines, the lines would repeat it.
    summing = [index for index in triggers if raw.ch_names[index] in ("STI101", "STI 014")]
    for index in summing[:1] or triggers:
        codes = np.nan_to_num(raw.get_data([index], verbose="critical")[0])
        steps = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes != 0))
        events += [Annotation(step / raw.info["sfreq"], 0.0, f"{codes[step]:g}") for step in steps]
    return sorted(events, key=lambda event: event.onset)


def read_events(path: Path) -> list[Annotation]:
    """A table as in BIDS: onset and trial_type, and if wanted duration, and speed or angle."""
    table = read_table(path)
    headings = [split_unit(name) for name in table.names]

    def column(*names: str) -> int | None:
        bare = [_tidy(name).lower().replace(" ", "_") for name, _ in headings]
        return next((bare.index(name) for name in names if name in bare), None)

    def numbers(index: int | None) -> list[float]:
        if index is None:
            return [np.nan] * len(table.lines)
        scale = 1e-3 if (headings[index][1] or "").lower() == "ms" else 1.0
        return [float(value) for value in table.numbers([index])[:, 0] * scale]

    onset, name = column("onset"), column(*_NAME_COLUMNS)
    if onset is None or name is None:
        raise InputError(
            f"{path} needs the columns onset (s) and trial_type, but has "
            f"{listing(filter(None, table.names))}. Name them so in its header."
        )
    onsets = numbers(onset)
    if np.isnan(onsets).any():
        raise table.fault(int(np.isnan(onsets).argmax()), onset, "which is no time. Fill it in.")
    durations = np.nan_to_num(numbers(column("duration"))).tolist()
    rows = zip(onsets, durations, table.texts(name), numbers(column(*_VALUE_COLUMNS)), strict=True)
    return sorted((Annotation(*row) for row in rows), key=lambda event: event.onset)


def named(events: Sequence[Annotation], names: Sequence[str]) -> list[Annotation]:
    """The events with one of `names`, in any case. `left/1.5` is `left` with the value 1.5.

    A kind in front, as in BrainVision's `Stimulus/S  1`, may be left out of the name.
    """
    if not names:
        return []
    choices = "|".join(r"\s*".join(map(re.escape, _tidy(name).split())) for name in names)
    kind = r"(?:(?:stimulus|response|comment)/)?"
    pattern = re.compile(rf"{kind}(?:{choices})(?:{_NUMBER})?", re.IGNORECASE)
    found = []
    for event in events:
        if match := pattern.fullmatch(_tidy(event.name)):
            value = float(match[1].replace(",", ".")) if match[1] else event.value
            found.append(Annotation(event.onset, event.duration, event.name, value))
    return found


def near_misses(events: Sequence[Annotation], names: Sequence[str]) -> list[Annotation]:
    """The events that hold one of `names` as a word, but are not taken for it."""
    word = re.compile(rf"\b(?:{'|'.join(map(re.escape, names))})\b", re.IGNORECASE)
    return [each for each in events if word.search(each.name) and not named([each], names)]


def event_names(events: Sequence[Annotation]) -> str:
    """For a message."""
    return listing(dict.fromkeys(event.name for event in events))


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip(" .\t\r\n\0")
