"""What the samples themselves show, in any format: triggers, a counter's gaps and padding."""

import mne
import numpy as np

from bci.arrays import Ints
from bci.channels import VOLTAGE_TYPES, is_counter
from bci.formats.blocks import Progress, blocks, stored_values
from bci.formats.counters import (
    EVEN_IN_FILES,
    LATE_IN_FILES,
    CounterReader,
    count_warnings,
    fingerprints,
    learn_counting,
)
from bci.formats.details import details_of
from bci.formats.scaling import probes
from bci.formats.signals import PADDING, add_events, mark_boundaries
from bci.formats.triggers import Triggers, code_bits

_SUMS_OF_LINES = ("STI 014", "STI101")
"""MNE's channels that hold what its other trigger channels show bit by bit."""
_MOST_EVENTS = (1000, 50.0)
"""And so many more each second. A channel that changes more often carries a signal."""
_LEAST_PADDING = (3, 24)
"""Samples, and values. Fewer could be equal by chance."""


def survey(raw: mne.io.BaseRaw, progress: Progress | None = None) -> None:
    kinds = np.array(raw.get_channel_types())
    signals = np.flatnonzero(np.isin(kinds, ("eeg",) if "eeg" in kinds else VOLTAGE_TYPES))
    end = _mark_padding(raw, signals) if len(signals) else raw.n_times
    _find_triggers(raw, np.flatnonzero(kinds == "stim"), progress)
    counter = next((at for at, name in enumerate(raw.ch_names) if is_counter(name)), None)
    if not len(signals) or details_of(raw).is_counted:
        return
    if counter is None or not _follow_counter(raw, counter, signals, end, progress):
        _notice_doubling(raw, signals)


def with_triggers_marked(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """Moves the codes of its trigger channels to its annotations, unless they are there."""
    details = details_of(raw)
    add_events(raw, details.triggers)
    details.triggers = []
    return raw


def _mark_padding(raw: mne.io.BaseRaw, signals: Ints) -> int:
    """Gives where the signal ends. Formats fill their last record, and crashes leave zeros."""
    total = start = int(raw.n_times)
    last = stored_values(raw, total - 1, total, signals)
    while start:
        first = max(start - min(4 * (total - start) + 64, 2**20 // len(signals)), 0)
        differs = (stored_values(raw, first, start, signals) != last).any(axis=1)
        if differs.any():
            start = first + int(np.flatnonzero(differs)[-1]) + 1
            break
        start = first
    length, sfreq = total - start, raw.info["sfreq"]
    if not start or length < _LEAST_PADDING[0] or length * len(signals) < _LEAST_PADDING[1]:
        return total
    raw.annotations.append(raw.first_time + start / sfreq, length / sfreq, PADDING)
    details_of(raw).warnings.append(
        f"The last {length / sfreq:.3g} s are flat on every channel. They are taken for padding, "
        "and marked bad."
    )
    return start


def _find_triggers(raw: mne.io.BaseRaw, columns: Ints, progress: Progress | None) -> None:
    columns = np.array([at for at in columns if raw.ch_names[at] in _SUMS_OF_LINES] or columns)
    if not len(columns):
        return
    details, sfreq, names = details_of(raw), raw.info["sfreq"], [raw.ch_names[at] for at in columns]
    finders = [
        Triggers(place, details.code_bits.get(name, code_bits(name)), from_start=True)
        for place, name in enumerate(names)
    ]
    found: dict[int, list[tuple[int, str]]] = {place: [] for place in range(len(names))}
    disguised = set()
    for start, stop in blocks(0, raw.n_times, len(raw.ch_names)):
        values = stored_values(raw, start, stop, columns)
        for place in list(found):
            events = finders[place].find(values)
            found[place] += [(start + row, code) for row, code in events]
            if any(round(values[row, place]) != int(code) for row, code in events):
                disguised.add(place)
            if len(found[place]) > _MOST_EVENTS[0] + _MOST_EVENTS[1] * stop / sfreq:
                del found[place]
                details.warnings.append(f"{names[place]} changes too often to hold event codes.")
        if progress:
            progress(stop, raw.n_times)
    for place, events in found.items():
        if finders[place].always_on and events:
            details.warnings.append(
                f"Some bits of {names[place]} are always on ({finders[place].always_on:#x}), so "
                "its codes are given without them."
            )
        if place in disguised:  # so whoever reads the channel would not find the codes
            add_events(raw, events)
        else:
            details.triggers += events


def _follow_counter(
    raw: mne.io.BaseRaw, column: int, signals: Ints, end: int, progress: Progress | None
) -> bool:
    """Whether the channel does count. Where it skips or goes back there is a boundary."""
    numbers = stored_values(raw, 0, min(end, 4096), np.array([column]))[:, 0].round(6)
    if (counting := learn_counting(numbers, EVEN_IN_FILES)) is None:
        return False
    reader = CounterReader(counting, late=LATE_IN_FILES)
    columns = np.union1d(signals[:8], [column])
    cuts: list[int] = []
    newest, lost, gaps, again = -1, 0, 0, 0
    for start, stop in blocks(0, end, len(raw.ch_names)):
        values = stored_values(raw, start, stop, columns)
        places = reader.places(values[:, columns == column][:, 0].round(), values)
        if places is None:
            newest += stop - start
            continue
        reached = np.maximum.accumulate(np.concatenate([[newest], places]))
        steps, newest = places - reached[:-1], int(reached[-1])
        cuts += (start + np.flatnonzero(steps != 1)).tolist()
        lost += int((steps[steps > 1] - 1).sum())
        gaps, again = gaps + int((steps > 1).sum()), again + int((steps < 1).sum())
        if progress:
            progress(stop, end)
    mark_boundaries(raw, cuts)
    details_of(raw).warnings += count_warnings(lost, gaps, again, 0, "Each is a boundary.")
    return True


def _notice_doubling(raw: mne.io.BaseRaw, signals: Ints) -> None:
    """With no counter it shows in whole rows that come again, which noise never gives."""
    if len(signals) < 4:
        return
    shares = [len(np.unique(fingerprints(each))) / len(each) for each in probes(raw, signals)]
    if 0.45 < np.median(shares) < 0.55 and raw.n_times >= 64:
        details_of(raw).warnings.append(
            "Half of the file's samples repeat others exactly, so each seems to be there twice. "
            "Its true rate is then half of that given."
        )
