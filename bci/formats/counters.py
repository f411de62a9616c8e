"""Following a device's count of its samples or packets, live or in a file."""

from collections import Counter, deque
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bci.arrays import Floats, Ints

LATE_IN_FILES = 8
"""How many samples may have overtaken one in a file."""
EVEN_IN_FILES = 0.6
"""The share of a file's numbers that must run evenly for them to be a counter."""
_MEMORY = 256
"""Samples within which one that comes again is known."""
_CHANGES_TO_LEARN = 20
_EVEN_SHARE = 0.9
_LARGEST_GUESSED_WRAP = 256
_FLOAT32_EXACT = 2**24


@dataclass(frozen=True)
class Counting:
    """How a device counts."""

    wrap: int = 0
    """The numbers begin again after this many. 0 where that is not known."""
    step: int = 1
    samples: int = 1
    """How many samples share a number."""
    late: int = 0
    """How many samples may overtake one. 0 on a link that keeps their order."""
    float32: bool = False
    """The numbers pass through 32-bit floats, and so are rounded once they are large."""


def fingerprints(data: Floats) -> Ints:
    """One number a row, which equal rows share."""
    bits = np.ascontiguousarray(data, dtype=np.float64).view(np.int64)
    prints: Ints = (bits * (2 * np.arange(data.shape[1]) + 1)).sum(axis=1)
    return prints


def learn_counting(numbers: Floats, share: float = _EVEN_SHARE) -> Counting | None:
    """The step and the packet size that at least `share` of the numbers keep to, if any."""
    changes = np.flatnonzero(np.diff(numbers)) + 1
    if len(changes) < 3 or not np.array_equal(numbers, np.round(numbers)):
        return None
    steps, sizes = np.diff(numbers[changes]).tolist(), np.diff(changes).tolist()
    (step, size), count = Counter(zip(steps, sizes, strict=True)).most_common(1)[0]
    is_even = 0 < step < _MEMORY and count >= share * len(steps)
    return Counting(step=int(step), samples=size) if is_even else None


class CounterReader:
    """Turns a device's numbers into each sample's place in an unbroken count.

    Places skip where samples were lost. A sample that came twice has its first place again.
    Without `counting` the numbers are believed only once they have been seen to run evenly.
    """

    def __init__(self, counting: Counting | None = None, *, late: int = 0) -> None:
        expected = counting and replace(counting, late=late)
        # Some versions of a driver number each sample, so packets must be seen to be believed.
        self._counting = expected if expected and expected.samples == 1 else None
        self._expected = expected
        self._late = late
        self._watched: deque[float] = deque(maxlen=64 * _CHANGES_TO_LEARN)
        self._lowest, self._highest = np.inf, -np.inf
        self._wrapped = False
        self._number: int | None = None
        self._place = -1
        self._run = 0
        """Samples that have had the present number."""
        self._is_first_run = True
        """That packet may have begun before we listened."""
        self._print = 0
        self._recent: dict[tuple[int, int], int] = {}
        self._holes: deque[range] = deque(maxlen=8)

    @property
    def turn(self) -> int:
        """The samples in one turn of the counter, whose loss it cannot show. 0 if not known."""
        counting = self._counting
        wrap = counting and (counting.wrap or (self._wrapped and self._seen_wrap(counting)))
        return wrap // counting.step * counting.samples if counting and wrap else 0

    def places(self, numbers: Floats, data: Floats) -> Ints | None:
        """`data` is (samples, channels) of signals. None while the numbers tell nothing."""
        if not len(numbers) or not (np.abs(numbers) < 2**53).all():
            self._place += len(numbers)
            self._number = None
            return None
        counting = self._counting = self._counting or self._learn(numbers)
        if counting is None:
            return None
        whole, prints = numbers.astype(np.int64), fingerprints(data)
        places = np.empty(len(whole), dtype=np.int64)
        breaks = np.flatnonzero(np.diff(whole) != counting.step) + 1
        for start, stop in pairwise([0, *breaks.tolist(), len(whole)]):
            while start < stop:
                places[start] = self._next(int(whole[start]), int(prints[start]), counting)
                start += 1
                if counting.samples == 1 and start < stop and places[start - 1] == self._place:
                    places[start:stop] = self._follow_on(whole[start:stop], prints[start:stop])
                    break
        return places

    def _learn(self, numbers: Floats) -> Counting | None:
        self._watched.extend(numbers.tolist())
        watched = np.array(self._watched if len(numbers) < len(self._watched) else numbers)
        self._widen(watched.min(), watched.max())
        changes = np.flatnonzero(np.diff(watched, prepend=np.nan, append=np.nan))
        if self._expected and self._expected.samples in np.diff(changes):
            return self._expected
        if len(changes) <= _CHANGES_TO_LEARN:
            return None
        counting = learn_counting(watched)
        return counting and replace(counting, late=self._late)

    def _follow_on(self, numbers: Ints, prints: Ints) -> Ints:
        places = self._place + 1 + np.arange(len(numbers))
        newest = (each[-_MEMORY:].tolist() for each in (numbers, prints, places))
        for number, mark, place in zip(*newest, strict=True):
            self._remember(number, mark, place)
        self._number, self._place, self._run = int(numbers[-1]), int(places[-1]), 1
        self._widen(self._number, self._number)
        return places

    def _next(self, number: int, mark: int, counting: Counting) -> int:
        if self._number is None:
            lost, self._run, self._is_first_run = 0, 1, True
        elif number == self._number and self._run < counting.samples:
            lost, self._run = 0, self._run + 1
        else:
            is_stuck = number == self._number and self._run > 4 * counting.samples
            is_due = number - self._number == counting.step or is_stuck
            if not is_due and (old := self._earlier_place(number, mark, counting)) is not None:
                return old
            packets = self._distance(self._number, number, counting) // counting.step
            # A repeated number stood for a sample of its own, as when a Daisy loses half of one.
            came = max(self._run, counting.samples * self._is_first_run)
            lost = max(packets * counting.samples - came, 0)
            self._is_first_run &= not packets
            if counting.float32 and number >= _FLOAT32_EXACT:
                lost *= lost >= np.spacing(np.float32(number))
            self._run = 1 if packets else self._run + 1
        if lost:
            self._holes.append(range(self._place + 1, self._place + 1 + lost))
        self._number, self._place = number, self._place + 1 + int(lost)
        self._widen(number, number)
        self._remember(number, mark, self._place)
        return self._place

    def _earlier_place(self, number: int, mark: int, counting: Counting) -> int | None:
        """Of a sample that came twice, or that comes after those which overtook it."""
        place = self._recent.get((number, mark))
        # A signal may repeat itself with each turn of the counter.
        if place is not None and 2 * (self._place - place) < (self.turn or 2 * _MEMORY):
            return place
        behind = (self._number or 0) - number
        if turn := self.turn:
            behind %= turn * counting.step // counting.samples
        place = self._place - behind // counting.step
        is_hole = any(place in hole for hole in self._holes)
        if counting.samples == 1 and 0 < self._place - place <= counting.late and is_hole:
            self._recent[number, mark] = place
            return place
        return None

    def _distance(self, before: int, number: int, counting: Counting) -> int:
        if counting.wrap:
            return (number - before) % counting.wrap
        if number >= before:
            return number - before
        self._widen(number, number)
        self._wrapped |= before == self._highest and 0 <= number <= counting.step
        if self._wrapped:
            return (number - before) % self._seen_wrap(counting)
        # Samples were lost across its first wrap, or else the device has begun to count anew.
        wrap = 2 ** int(self._highest).bit_length()
        return (number - before) % wrap if wrap <= _LARGEST_GUESSED_WRAP else counting.step

    def _seen_wrap(self, counting: Counting) -> int:
        return int(self._highest - self._lowest) + counting.step

    def _widen(self, lowest: float, highest: float) -> None:
        self._lowest, self._highest = min(self._lowest, lowest), max(self._highest, highest)

    def _remember(self, number: int, mark: int, place: int) -> None:
        if mark != self._print:  # a flat signal tells nothing about doubling
            self._recent.pop((number, mark), None)
            self._recent[number, mark] = place
        self._print = mark
        while len(self._recent) > _MEMORY:
            del self._recent[next(iter(self._recent))]


def count_warnings(lost: int, gaps: int, doubled: int, late: int, fate: str) -> list[str]:
    """What a file's counter shows. `fate` is what became of samples that are out of place."""
    texts = {
        f"The sample counter shows {lost} lost samples, in {gaps} gaps.": lost,
        f"The sample counter repeats: {doubled} samples are there twice. {fate}": doubled,
        f"The sample counter shows {late} samples out of order. {fate}": late,
    }
    return [text for text, count in texts.items() if count]
