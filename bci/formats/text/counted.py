"""A table's rows as its device counted them: each sample once, in order, with the gaps known."""

from dataclasses import dataclass, field

import numpy as np

from bci.arrays import Bools, Floats, Ints
from bci.formats.counters import (
    EVEN_IN_FILES,
    LATE_IN_FILES,
    CounterReader,
    Counting,
    count_warnings,
    fingerprints,
    learn_counting,
)

_NEARBY_ROWS = 128
_MOSTLY_DOUBLED = 0.25


@dataclass(frozen=True)
class CountedRows:
    rows: Ints
    """Those to keep, in their true order."""
    cuts: list[int] = field(default_factory=list)
    """Among them, the ones that follow a loss."""
    warnings: list[str] = field(default_factory=list)
    is_counted: bool = False


def counted_rows(
    signals: Floats,
    numbers: Floats | None,
    times: Floats | None,
    sfreq: float | None = None,
    counting: Counting | None = None,
) -> CountedRows:
    """`numbers` are the device's counter, and `times` the stamps in seconds, if there are any."""
    if numbers is not None and np.isfinite(numbers).all():
        once = numbers[~_repeats(numbers, signals)]
        if counting is None or not _keeps_to(once, counting):
            counting = _whole_counting(once)
        reader = CounterReader(counting, late=LATE_IN_FILES)
        if counting and (places := reader.places(numbers, signals)) is not None:
            return _by_places(places, reader.turn, times, sfreq)
    everything = np.arange(len(signals))
    again = _repeats(times, signals) if times is not None else np.zeros(1, dtype=bool)
    if again.mean() < _MOSTLY_DOUBLED:
        return CountedRows(everything)
    warning = f"{again.sum()} rows repeat an earlier one, timestamp and all. They were left out."
    return CountedRows(everything[~again], warnings=[warning])


def _keeps_to(numbers: Floats, counting: Counting) -> bool:
    seen = learn_counting(numbers, EVEN_IN_FILES / 2)
    steps = np.abs(np.diff(numbers)) / counting.step
    is_shuffled = counting.samples == 1 and np.isin(steps, range(1, LATE_IN_FILES)).mean() > 0.9
    if is_shuffled and (np.diff(numbers) < 0).mean() > 0.1:
        return True
    return seen is not None and (seen.step, seen.samples) == (counting.step, counting.samples)


def _whole_counting(numbers: Floats) -> Counting | None:
    """With all the numbers at hand, their range tells the wrap."""
    counting = learn_counting(numbers, EVEN_IN_FILES)
    steps, span = np.diff(numbers), np.ptp(numbers)
    if counting and span > 2 * counting.step and (steps == -span).any():
        return Counting(int(span) + counting.step, counting.step, counting.samples)
    return counting


def _repeats(keys: Floats, signals: Floats) -> Bools:
    """The rows with the key and the signals of one shortly before. A flat stretch has none."""
    prints = fingerprints(signals)
    order = np.lexsort((prints, keys))
    same = (np.diff(keys[order]) == 0) & (np.diff(prints[order]) == 0)
    again = np.zeros(len(keys), dtype=bool)
    again[order[1:][same & (np.diff(order) < _NEARBY_ROWS)]] = True
    again[2:] &= (prints[2:] != prints[1:-1]) | (prints[2:] != prints[:-2])
    return again


def _by_places(places: Ints, turn: int, times: Floats | None, sfreq: float | None) -> CountedRows:
    kept, rows = np.unique(places, return_index=True)
    missing = np.diff(kept) - 1
    if turn and times is not None and sfreq:  # whole turns show only in time
        unseen = np.diff(times[rows]) * sfreq - 1 - missing
        turns = np.maximum(np.round(unseen / turn), 0).astype(int)
        missing += turn * turns * (missing > 0)
    cuts = (np.flatnonzero(missing) + 1).tolist()
    doubled, late = len(places) - len(rows), int((np.diff(rows) < 0).sum())
    fate = "Each is given once, in its place."
    warnings = count_warnings(int(missing.sum()), len(cuts), doubled, late, fate)
    return CountedRows(rows, cuts, warnings, is_counted=True)
