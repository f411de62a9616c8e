"""Which samples follow on from the last, as far as a counter or exact timestamps tell."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from bci.arrays import Floats, Ints
from bci.formats.counters import fingerprints

_MEMORY_SECONDS = 4.0
_EXACT = 2e-6
"""Seconds. Times read off a clock at sending never agree this well, and computed ones do."""
_TRUST_SECONDS = 0.25
_WIDE_COUNTER = 2**16
_LARGEST_GAP_SECONDS = 86_400


@dataclass(frozen=True)
class OrderedRows:
    """Rows of a block that belong together."""

    rows: slice
    missing: int | None = 0
    """Samples lost just before. None where the sender's numbers do not tell."""
    stale: Literal["doubled", "reordered"] | None = None
    """Set for rows whose place in the stream has passed."""


class Sequencer:
    """Calls nothing lost, doubled or reordered that jitter could explain."""

    def __init__(self, sfreq: float, counter_modulus: int) -> None:
        self._sfreq = sfreq
        self._modulus = counter_modulus
        self._next = 0
        size = round(_MEMORY_SECONDS * sfreq) + 2
        self._seen = np.zeros(size, dtype=bool)
        self._prints = np.zeros(size, dtype=np.int64)
        self._stamps = np.full(size, np.nan)
        self._counter: int | None = None
        self._stamp = self._step = self._newest = np.nan
        self._steady = 0
        self._needed = max(round(_TRUST_SECONDS * sfreq), 8)

    @property
    def exact(self) -> bool:
        """Whether the timestamps have lain on an even grid for long enough to count by them."""
        return self._steady >= self._needed

    def reconnected(self) -> None:
        if self._modulus < _WIDE_COUNTER:
            self.forget_counter()

    def forget_counter(self) -> None:
        self._counter = None

    def cut(
        self, data: Floats, stamps: Floats | None, counter: Ints | None, waited: float
    ) -> Iterator[OrderedRows]:
        """`waited` is the time since the block before, in seconds."""
        prints = fingerprints(data)
        if counter is not None:
            self._steady = 0
            return self._by_counter(prints, counter, waited)
        if stamps is not None:
            return self._by_stamps(prints, stamps)
        return iter([OrderedRows(slice(0, len(data)), None)])

    def _by_counter(self, prints: Ints, counter: Ints, waited: float) -> Iterator[OrderedRows]:
        wide = self._modulus >= _WIDE_COUNTER
        breaks = np.flatnonzero((counter[1:] - counter[:-1]) % self._modulus != 1) + 1
        for start, stop in pairwise([0, *breaks.tolist(), len(counter)]):
            while start < stop:
                missing = None
                if self._counter is not None:
                    missing = (int(counter[start]) - self._counter) % self._modulus
                    # A short counter cannot tell back from forward, so the values must.
                    behind = self._modulus - missing
                    may_be_late = wide or 2 * waited * self._sfreq < missing
                    stale = missing and self._stale(behind, prints, start, stop, wide, may_be_late)
                    if stale:
                        yield stale
                        start = stale.rows.stop
                        continue
                    if missing > _LARGEST_GAP_SECONDS * self._sfreq:
                        missing = None
                self._counter = int(counter[stop - 1]) + 1
                self._remember(missing or 0, prints[start:stop])
                yield OrderedRows(slice(start, stop), missing)
                start = stop

    def _by_stamps(self, prints: Ints, stamps: Floats) -> Iterator[OrderedRows]:
        start = 0
        while start < len(stamps):
            find = self._on_grid if self.exact else self._off_grid
            piece = find(prints, stamps, start)
            if not piece.stale:
                self._remember(piece.missing or 0, prints[piece.rows], stamps[piece.rows])
                self._stamp = stamps[piece.rows.stop - 1]
                self._newest = np.fmax(self._newest, self._stamp)
            yield piece
            start = piece.rows.stop

    def _on_grid(self, prints: Ints, stamps: Floats, start: int) -> OrderedRows:
        uneven = np.abs(stamps[start + 1 :] - stamps[start:-1] - self._step) > _EXACT
        stop = start + 1 + int(uneven.argmax()) if uneven.any() else len(stamps)
        steps = (stamps[start] - self._stamp) / self._step
        whole = round(steps)
        if abs(steps - whole) * self._step <= _EXACT * (1 + abs(whole) / self._steady):
            if 1 <= whole <= _LARGEST_GAP_SECONDS * self._sfreq:
                count = whole + stop - start - 1
                self._steady += count
                self._step += (stamps[stop - 1] - self._stamp - count * self._step) / self._steady
                return OrderedRows(slice(start, stop), whole - 1)
            burst = stop == start + 1 < len(stamps) and stamps[stop] == stamps[start]
            if stale := self._stale(1 - whole, prints, start, stop, whole < 0 and not burst):
                return stale
        self._steady = 0
        self._needed *= 2  # a coarse clock can look exact for a while
        return self._off_grid(prints, stamps, start)

    def _off_grid(self, prints: Ints, stamps: Floats, start: int) -> OrderedRows:
        """Up to the next step back in time, or to where the stamps have proved exact."""
        steps = np.diff(stamps[start:], prepend=self._stamp)
        back = np.flatnonzero(steps[1:] < 0)
        steps = steps[: back[0] + 1] if len(back) else steps
        if stamps[start] <= self._newest:
            same = np.flatnonzero(self._stamps == stamps[start])
            if len(same) == 1:
                behind = (self._next - 1 - int(same[0])) % len(self._seen) + 1
                if stale := self._stale(behind, prints, start, start + len(steps), False):
                    return stale
        even = np.abs(np.diff(steps, prepend=self._step)) <= _EXACT
        even &= np.abs(steps * self._sfreq - 1) < 0.05
        rows = np.arange(1, len(steps) + 1)
        steady = rows - np.maximum.accumulate(np.where(even, -self._steady, rows))
        proved = np.flatnonzero(steady >= self._needed)
        last = int(proved[0]) if len(proved) else len(steps) - 1
        self._steady, self._step = int(steady[last]), float(steps[last])
        if self.exact:
            self._step = self._mean_step(stamps[start : start + last + 1])
        return OrderedRows(slice(start, start + last + 1), None)

    def _mean_step(self, newest: Floats) -> float:
        """Over the even stretch that ends with `newest`, as one step has too few digits."""
        known = np.concatenate([np.roll(self._stamps, -self._next), newest])
        span = min(self._steady, len(known) - 1)
        step = float(known[-1] - known[-1 - span]) / span
        return step if abs(step - self._step) <= _EXACT else self._step

    def _stale(
        self, behind: int, prints: Ints, start: int, stop: int, sure: bool, may_be_late: bool = True
    ) -> OrderedRows | None:
        """The rows from `start` that fill a gap `behind` samples back, or repeat what is there."""
        size = len(self._seen)
        if not 0 < behind <= min(self._next, size - 1):
            return None
        places = (self._next - behind + np.arange(min(behind, stop - start))) % size
        late = not self._seen[places[0]]
        if late and not may_be_late:  # after a silence, it is a dropout that ends on a free number
            return None
        if late:
            fits = ~self._seen[places]
        else:
            fits = self._seen[places] & (self._prints[places] == prints[start:][: len(places)])
            flat = self._prints[places[0]] == self._prints[places[0] - 1]
            if not fits[0] or (flat and not sure):
                return None
        count = len(fits) if fits.all() else int(fits.argmin())
        rows = slice(start, start + count)
        self._seen[places[:count]], self._prints[places[:count]] = True, prints[rows]
        return OrderedRows(rows, stale="reordered" if late else "doubled")

    def _remember(self, missing: int, prints: Ints, stamps: Floats | None = None) -> None:
        size = len(self._seen)
        if missing:
            gap = (self._next + np.arange(min(missing, size))) % size
            self._seen[gap], self._stamps[gap] = False, np.nan
        first = self._next + missing
        self._next = first + len(prints)
        places = np.arange(first, self._next)[-size:] % size
        self._seen[places], self._prints[places] = True, prints[-size:]
        self._stamps[places] = np.nan if stamps is None else stamps[-size:]
