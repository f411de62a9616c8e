"""Following an amplifier's clock from times that are late by a varying amount, but never early."""

import math
from bisect import bisect
from collections import deque
from statistics import median
from typing import TypeVar

from bci.arrays import Floats

Seconds = TypeVar("Seconds", float, Floats)

_BUCKET_SECONDS = 0.5
_SLOPE_BUCKETS = (8, 60)
_LEVEL_BUCKETS = 4
_CRYSTAL = 0.0025
"""No amplifier is further off its rate. A sender that is, is paced by software."""
_CONFIRM_SECONDS = 2.0
_GIVE_UP_SECONDS = 8.0
_SETTLE_SECONDS = 0.2
_STEADY_SECONDS = 0.003
_TURN_SLACK_SECONDS = 0.03


class LowerLine:
    """The line under the points (nominal time, observed time), over the last half minute."""

    def __init__(self) -> None:
        self.slope = 0.0
        """Seconds that the observed clock gains in one nominal second."""
        self._level = math.inf
        self._minima: deque[tuple[float, float]] = deque(maxlen=_SLOPE_BUCKETS[1])
        self._recent: deque[tuple[float, float]] = deque(maxlen=_LEVEL_BUCKETS)
        self._opened = self._lowest = (math.nan, math.inf)

    @property
    def placed(self) -> bool:
        return self._level < math.inf

    @property
    def maturity(self) -> float:
        """0 while the slope is unknown, and up to 1 as the half minute fills."""
        return len(self._minima) / _SLOPE_BUCKETS[1] * (len(self._minima) >= _SLOPE_BUCKETS[0])

    def at(self, nominal: Seconds) -> Seconds:
        return nominal * (1 + self.slope) + self._level

    def add(self, nominal: float, observed: float) -> None:
        point = (nominal, observed)
        if not self.placed:
            self._opened = self._lowest = point
        elif min(nominal - self._opened[0], observed - self._opened[1]) >= _BUCKET_SECONDS:
            self._close_bucket()
            self._opened = self._lowest = point
        elif self._height(point) < self._height(self._lowest):
            self._lowest = point
        self._level = min(self._level, self._height(point))

    def lift(self) -> None:
        """Let the next point set the level anew. The slope stays."""
        self._level = math.inf
        self._recent.clear()

    def _height(self, point: tuple[float, float]) -> float:
        return point[1] - point[0] * (1 + self.slope)

    def _close_bucket(self) -> None:
        self._minima.append(self._lowest)
        self._recent.append(self._lowest)
        if self.maturity:
            # A median of short slopes is not tilted by one step in the delay.
            points = list(self._minima)
            pairs = zip(points, points[len(points) // 4 :], strict=False)
            self.slope = median((t1 - t0) / (x1 - x0) for (x0, t0), (x1, t1) in pairs) - 1
        self._level = min(map(self._height, self._recent))


class SampleClock:
    """Times samples by their count. Lateness that never catches up is taken for loss."""

    def __init__(self, sfreq: float, least_loss: float) -> None:
        self.line = LowerLine()
        self._sfreq = sfreq
        self._least_loss = max(least_loss, 1.5 / sfreq)
        self._late: list[tuple[float, float]] = []
        self._late_since = 0.0
        self._delay = 0.0

    def times(self, indices: Floats) -> Floats:
        return self.line.at(indices / self._sfreq) + self._delay

    def restart(self) -> None:
        self.line.lift()
        self._late, self._delay = [], 0.0

    def observe(self, index: int, time: float, multiple: int) -> int:
        """Take in when a sample was seen. Gives the samples now known to be missing before it.

        They can be lost only in a `multiple`: one, or a whole turn of the sender's counter.
        """
        point = (index / self._sfreq, time)
        if not self.line.placed or self._lateness(point) < self._least_loss / 2:
            self._late, self._delay = [], 0.0
            self.line.add(*point)
            return 0
        if not self._late:
            self._late_since = time
        self._late.append(point)
        if multiple > 1 and (lost := self._whole_turns(multiple)):
            self._late, self._delay = [], 0.0
            self.line.add(point[0] + lost / self._sfreq, time)
            return lost
        self._delay = min(self._delay, self._lateness(point))
        # Until it is confirmed, lateness that has settled is more likely loss than backlog.
        if (settled := self._settled_lateness()) * self._sfreq > multiple / 2:
            self._delay = settled
        return self._judge(multiple) if time - self._late[0][1] >= _CONFIRM_SECONDS else 0

    def _lateness(self, point: tuple[float, float]) -> float:
        return point[1] - self.line.at(point[0])

    def _whole_turns(self, turn: int) -> int:
        """Lateness that stays at whole turns of the counter needs no long wait to be loss.

        So each of several dropouts in a row is counted before the next.
        """
        time = self._late[-1][1]
        if self._lateness(self._late[-1]) * self._sfreq < turn / 2:
            return 0
        since = bisect(self._late, time - 2 * _SETTLE_SECONDS, key=lambda point: point[1])
        recent = self._late[since:]
        if len(recent) < 4 or time - recent[0][1] < _SETTLE_SECONDS:
            return 0
        lateness = [self._lateness(point) for point in recent]
        earlier, later = min(lateness[: len(recent) // 2]), min(lateness[len(recent) // 2 :])
        lost = round(later * self._sfreq / turn) * turn
        slack = min(_TURN_SLACK_SECONDS + _CRYSTAL * later, turn / self._sfreq / 4)
        is_whole = abs(later - lost / self._sfreq) <= slack
        return lost if is_whole and abs(later - earlier) <= _STEADY_SECONDS else 0

    def _settled_lateness(self) -> float:
        """The lateness of the last moments, or 0 if it is still changing."""
        since = self._late[-1][1] - _SETTLE_SECONDS
        first = min(bisect(self._late, since, key=lambda point: point[1]) - 1, len(self._late) - 4)
        if first < 0:
            return 0.0
        lateness = [self._lateness(point) for point in self._late[first:]]
        earlier, later = min(lateness[: len(lateness) // 2]), min(lateness[len(lateness) // 2 :])
        floor = min(earlier, later)
        scatter = max(abs(later - earlier), median(lateness) - floor - 1 / self._sfreq)
        return floor if scatter <= _STEADY_SECONDS else 0.0

    def _judge(self, multiple: int) -> int:
        time = self._late[-1][1]
        later = [point for point in self._late if point[1] >= time - _CONFIRM_SECONDS / 2]
        lateness = [self._lateness(point) for point in self._late]
        halves = lateness[: -len(later)], lateness[-len(later) :]
        growth = min(halves[1]) - min(halves[0])
        steady = abs(growth) <= _STEADY_SECONDS and min(map(len, halves)) >= 2
        if not steady and (growth < 0 or time - self._late_since < _GIVE_UP_SECONDS):
            self._late = later
            return 0
        floor = min(lateness)
        clear = floor >= self._least_loss and median(lateness) < 1.25 * floor + 1 / self._sfreq
        lost = 0
        if steady and clear and abs(self.line.slope) <= _CRYSTAL:
            lost = round(floor * self._sfreq / (1 + self.line.slope) / multiple) * multiple
        points = self._late
        self.restart()
        for nominal, observed in points:
            self.line.add(nominal + lost / self._sfreq, observed)
        return lost


class StampDrift:
    """Catches timestamps counted at the nominal rate, which drift away from the true time."""

    def __init__(self) -> None:
        self._line = LowerLine()
        self._first = math.nan
        self._early: tuple[float, float] | None = None
        self._delay: float | None = None

    def correction(self, stamp: float, arrival: float) -> float:
        """What to add to the stamp: 0, unless the delay has kept changing at one pace."""
        line = self._line
        if not line.placed:
            self._first = stamp
        elapsed = stamp - self._first
        line.add(elapsed, arrival)
        delay = line.at(elapsed) - stamp
        if self._early is None and line.maturity:
            self._early = (elapsed, delay)
        elif self._early and self._delay is None and line.maturity == 1:
            drift, expected = delay - self._early[1], line.slope * (elapsed - self._early[0])
            explained = abs(drift - expected) < abs(drift) / 4 and abs(line.slope) <= _CRYSTAL
            if abs(drift) > 0.005 and explained:
                self._delay = self._early[1] - line.slope * self._early[0]
        return 0.0 if self._delay is None else delay - self._delay
