"""A recording by its samples: their values in our units, its events and its unbroken stretches."""

import re
from collections.abc import Iterable, Sequence

import mne
import numpy as np

from bci.arrays import Floats
from bci.channels import VOLTAGE_TYPES
from bci.formats.details import details_of

PADDING = "BAD padding"
"""The annotation of filler at the end of a file."""
_BOUNDARY = re.compile(r"^((bad|edge)[ _])?boundary$|^edge\b|^new segment", re.IGNORECASE)


def microvolts(
    raw: mne.io.BaseRaw,
    picks: Sequence[int] | Sequence[str] | None = None,
    start: int = 0,
    stop: int | None = None,
) -> Floats:
    """(samples, channels) in the order of `picks`: voltages in µV, all others as stored."""
    wanted = range(len(raw.ch_names)) if picks is None else picks
    indices = [raw.ch_names.index(pick) if isinstance(pick, str) else int(pick) for pick in wanted]
    start, stop, _ = slice(start, stop).indices(raw.n_times)
    if not indices or stop <= start:
        return np.empty((max(stop - start, 0), len(indices)))
    distinct, order = np.unique(indices, return_inverse=True)
    stored = raw.get_data(distinct, start, stop, verbose="critical")
    values: Floats = np.ascontiguousarray(stored.T[:, order], dtype=np.float64)
    types = raw.get_channel_types()
    others = details_of(raw).microvolts_per_value
    values *= [
        1e6 if types[index] in VOLTAGE_TYPES else others.get(raw.ch_names[index], 1.0)
        for index in indices
    ]
    return values


def segments(raw: mne.io.BaseRaw) -> list[slice]:
    """The stretches that may be filtered in one go: cut at boundaries, without bad stretches."""
    total, cuts = int(raw.n_times), []
    marks = raw.annotations
    for onset, duration, text in zip(marks.onset, marks.duration, marks.description, strict=True):
        start = _sample_at(raw, onset)
        # The duration of an EEGLAB boundary is that of the data which was taken out.
        if text.lower().startswith("bad"):
            cuts.append((start, max(_sample_at(raw, onset + np.nan_to_num(duration)), start)))
        elif _BOUNDARY.match(text.strip()):
            cuts.append((start, start))
    stretches, good_from = [], 0
    for start, stop in [*sorted(cuts), (total, total)]:
        if start > good_from:
            stretches.append(slice(good_from, start))
        good_from = max(good_from, stop)
    return stretches


def events_of(raw: mne.io.BaseRaw) -> list[tuple[int, str]]:
    """Each annotation's nearest sample and its text."""
    marks = raw.annotations
    samples = np.nan_to_num(np.round((marks.onset - raw.first_time) * raw.info["sfreq"]))
    return list(zip(samples.astype(int).tolist(), map(str, marks.description), strict=True))


def add_events(raw: mne.io.BaseRaw, events: Iterable[tuple[int, str]]) -> None:
    """As annotations at these samples. One that the recording has already is not added again."""
    there = set(events_of(raw))
    if new := [each for each in events if each not in there]:
        onsets = [raw.first_time + sample / raw.info["sfreq"] for sample, _ in new]
        raw.annotations.append(onsets, np.zeros(len(new)), [text for _, text in new])


def mark_boundaries(raw: mne.io.BaseRaw, samples: Iterable[int]) -> None:
    """Before each of these samples."""
    add_events(raw, ((sample, "BAD boundary") for sample in sorted(set(samples))))


def _sample_at(raw: mne.io.BaseRaw, onset: float) -> int:
    # EEGLAB puts a boundary half-way between two samples: that must round up.
    position = (onset - raw.first_time) * raw.info["sfreq"] + 0.55
    return int(np.clip(np.nan_to_num(position), 0, raw.n_times))
