"""When each sample was measured, and which samples went missing."""

import math

import numpy as np

from bci.acquisition.clockfit import SampleClock, StampDrift
from bci.acquisition.feed import Irregularity, Item, Notice, Samples, SourceMarker
from bci.acquisition.sequence import OrderedRows, Sequencer
from bci.acquisition.source import Block
from bci.acquisition.stamp_units import StampUnits
from bci.arrays import Floats
from bci.formats.timestamps import unit_name

_LEAST_LOSS_BY_STAMPS = 0.008
_LEAST_LOSS_BY_ARRIVAL = 0.03
"""Seconds. Less than this cannot be told from a busy machine."""
_GOOD_STAMP_SECONDS = 0.004
_PLAUSIBLE_AGE = (-30.0, 90.0)
"""Seconds from stamp to arrival, outside which the sender is on some other clock."""
_DOUBT_SECONDS = 10.0
_RATE_TOLERANCE = 0.01


class Timeline:
    """Turns blocks into samples with strictly increasing times. It reads no clock itself."""

    def __init__(self, sfreq: float, counter_modulus: int) -> None:
        self._sfreq = sfreq
        self._modulus = counter_modulus
        self._sequencer = Sequencer(sfreq, counter_modulus)
        self._by_stamps = SampleClock(sfreq, _LEAST_LOSS_BY_STAMPS)
        self._by_arrival = SampleClock(sfreq, _LEAST_LOSS_BY_ARRIVAL)
        self._drift = StampDrift()
        self._units = StampUnits(sfreq)
        self._turn = counter_modulus
        self._was_counted = False
        self._count = 0
        self._last = self._heard = -math.inf
        self._shift = 0.0
        self._reconnected = False
        self._doubt_counter_until = -math.inf
        self._told: set[str] = set()

    def reconnected(self) -> None:
        """The next block comes over a new connection, so no backlog will fill the gap."""
        self._reconnected = self._count > 0
        self._sequencer.reconnected()

    def place(self, block: Block, arrival: float) -> list[Item]:
        length = len(block.data)
        items: list[Item] = []
        stamps = self._in_seconds(block.times, items)
        if block.turn is not None:
            self._turn = block.turn or self._modulus
            if self._reconnected:  # an unwound count begins anew with each connection
                self._sequencer.forget_counter()
        markers = list(block.markers)
        waited, self._heard = arrival - self._heard, arrival if length else self._heard
        pieces = self._sequencer.cut(block.data, stamps, block.counter, waited) if length else ()
        for piece in pieces:
            start, stop = piece.rows.start, piece.rows.stop
            own = [(row, text) for row, text in markers if start <= row < stop]
            markers = [(row, text) for row, text in markers if not start <= row < stop]
            if piece.stale:
                items.append(Irregularity(piece.stale, stop - start))
                continue
            given = None if stamps is None else stamps[piece.rows] + block.clock_offset
            # Rows that follow in the same block were measured later than these.
            seen = arrival - (length - stop) / self._sfreq if stamps is None else arrival
            times = self._time(piece, given, seen, block.counter is not None, items)
            items.append(Samples(block.data[piece.rows], times, arrival))
            items += [SourceMarker(float(times[row - start]), text) for row, text in own]
        end = self._last if self._count else arrival
        items += [
            SourceMarker(end + (row + 1 - length) / self._sfreq, text) for row, text in markers
        ]
        return items

    def _in_seconds(self, stamps: Floats | None, items: list[Item]) -> Floats | None:
        if stamps is None or not np.isfinite(stamps).all():
            return None
        was_known, seconds = self._units.unit is not None, self._units.in_seconds(stamps)
        if not was_known and (unit := self._units.unit or 1) != 1:
            self._tell(f"The source's timestamps are in {unit_name(unit)}, not seconds.", items)
            self._shift = math.inf if self._count else 0.0  # so it is found anew
        return seconds

    def _time(
        self,
        piece: OrderedRows,
        stamps: Floats | None,
        arrival: float,
        counted: bool,
        items: list[Item],
    ) -> Floats:
        """The times of a piece. What must be reported before it goes to `items`."""
        length = piece.rows.stop - piece.rows.start
        clock = self._by_arrival if stamps is None else self._by_stamps
        if stamps is not None:
            stamps = self._on_our_clock(stamps, piece, arrival, items)
        seen = arrival if stamps is None else float(stamps[-1])
        missing, estimated = piece.missing, False
        if self._reconnected:
            missing, estimated = self._missed(missing, seen - (length - 1) / self._sfreq)
        elif counted and missing is None and self._was_counted:
            self._doubt_counter_until = arrival + _DOUBT_SECONDS
        self._was_counted |= counted
        if missing:
            items.append(Irregularity("dropped", missing, estimated))
        self._count += (missing or 0) + length
        multiple = self._turn if counted and arrival > self._doubt_counter_until else 1
        if lost := clock.observe(self._count - 1, seen, multiple):
            items.append(Irregularity("dropped", lost, estimated=True))
            self._count += lost
        self._check_rate(clock, items)
        if stamps is not None and self._sequencer.exact and piece.missing is not None:
            times = stamps
        else:
            times = clock.times(np.arange(self._count - length, self._count, dtype=np.float64))
            if stamps is not None and _good(stamps, times):
                times = stamps
        if stamps is not None and (correction := self._drift.correction(seen, arrival)):
            self._tell("The source's timestamps drift, and are corrected from now on.", items)
            times = times + correction
        return self._increasing(times)

    def _on_our_clock(
        self, stamps: Floats, piece: OrderedRows, arrival: float, items: list[Item]
    ) -> Floats:
        age = arrival - float(stamps[-1]) - self._shift
        is_odd = piece.missing is None and not _PLAUSIBLE_AGE[0] < age < _PLAUSIBLE_AGE[1]
        if is_odd or math.isinf(age):
            self._tell("The source's timestamps are on another clock, and were shifted.", items)
            self._shift = arrival - float(stamps[-1])
            self._by_stamps.restart()
        return stamps + self._shift

    def _missed(self, counted: int | None, first: float) -> tuple[int, bool]:
        """The samples between two connections, and whether that is an estimate."""
        self._reconnected = False
        self._by_stamps.restart()
        self._by_arrival.restart()
        estimate = max(round((first - self._last) * self._sfreq) - 1, 0)
        if counted is not None and counted <= estimate + self._sfreq:
            return counted, False
        self._drift = StampDrift()
        return estimate, True

    def _check_rate(self, clock: SampleClock, items: list[Item]) -> None:
        line = clock.line
        if abs(line.slope) > _RATE_TOLERANCE and line.maturity > 0.5 and "rate" not in self._told:
            self._told.add("rate")
            items.append(
                Notice(
                    f"The source gives {self._sfreq / (1 + line.slope):.1f} samples a second, "
                    f"not {self._sfreq:g}. It is set to another rate, or keeps losing samples."
                )
            )

    def _tell(self, message: str, items: list[Item]) -> None:
        if message not in self._told:
            self._told.add(message)
            items.append(Notice(message))

    def _increasing(self, times: Floats) -> Floats:
        least = 0.05 / self._sfreq
        if times[0] < self._last + least:
            times = np.maximum(times, self._last + least * np.arange(1, len(times) + 1))
        self._last = float(times[-1])
        return times


def _good(stamps: Floats, fitted: Floats) -> bool:
    close = np.abs(stamps - fitted).max() <= _GOOD_STAMP_SECONDS
    return bool(close and (stamps[1:] - stamps[:-1] > 1e-6).all())
