"""When each sample of an XDF stream was measured, on the recorder's clock, a window at a time."""

import io
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from bci.arrays import Floats, Ints
from bci.errors import InputError
from bci.formats.timestamps import (
    SMOOTHING_SECONDS,
    find_breaks,
    mean_step,
    stamp_unit,
    without_jitter,
)
from bci.formats.xdf import writer
from bci.formats.xdf.streams import Stream

_WINDOW = 2**17
_KNOT_SAMPLES = 256
# Stamps are taken by a busy computer, so a shorter step than this does not show a loss.
_SHORTEST_GAP = 0.03
_LATEST_STAMP = 1e13


class StreamClock:
    def __init__(self, stream: Stream, path: Path) -> None:
        self._stream, self._path = stream, path
        sfreq = stream.description.sfreq
        self.unit = stamp_unit(stream.stamps(0, 4096), sfreq)
        """The seconds in one unit of the stamps."""
        self.is_smoothed = sfreq > 0
        self._margin = int(np.clip(1.1 * SMOOTHING_SECONDS * sfreq, 4096, 2 * _WINDOW))
        self._gaps: list[int] = []
        self._resets: list[int] = []
        self._correction = (np.zeros(1), np.zeros(1))
        self._written = lru_cache(3)(self._read_window)
        self._smooth = lru_cache(2)(self._smooth_window)
        if any(offset for _, offset in stream.offsets):
            self._synchronise()

    def stamps(self, start: int, stop: int) -> Floats:
        """With their jitter."""
        rows = np.arange(start, stop)
        written = _joined([self._written(each) for each in _windows(start, stop)], start, stop)
        return written + np.interp(rows, *self._correction)

    def times(self, start: int, stop: int) -> Floats:
        """Without it, where the stream has a rate."""
        return _joined([self._smooth(each) for each in _windows(start, stop)], start, stop)

    def cut_at(self, moments: Sequence[float]) -> None:
        """Makes this the stream whose samples are read, with known gaps at these times."""
        self.is_smoothed = True
        self._gaps = self._samples_at(moments, smooth=False).tolist() if moments else []

    @cached_property
    def cuts(self) -> list[int]:
        """The samples that follow a break."""
        cuts = {*self._gaps, *self._resets}
        for start, stop in self._spans():
            first, last = self._with_margins(start, stop)
            found = (first + at for at in find_breaks(self.stamps(first, last), _SHORTEST_GAP))
            cuts.update(at for at in found if start <= at < stop)
        return sorted(cuts - {0, self._stream.count})

    @cached_property
    def period(self) -> float:
        """The time from sample to sample, pauses aside."""
        steps = [(mean_step(self.times(a, b)), b - a) for a, b in self._spans() if b - a > 1]
        total = sum(count for _, count in steps)
        return sum(step * count for step, count in steps) / total if total else np.nan

    @cached_property
    def span(self) -> tuple[float, float]:
        """The earliest and the latest time."""
        return float(self._knots[2]), float(self._knots[1][-1])

    def samples_at(self, moments: Sequence[float]) -> Ints:
        """The nearest sample to each moment. For one within a gap, the sample that ends the gap."""
        return self._samples_at(moments, smooth=True)

    def times_of(self, samples: Ints) -> Floats:
        """Of samples in rising order."""
        return np.concatenate(
            [
                self.times(a, b)[samples[(samples >= a) & (samples < b)] - a]
                for a, b in self._spans()
            ]
        )

    def around(self, earliest: float, latest: float) -> tuple[int, int]:
        """The ends of a stretch that holds the samples between two times, and their neighbours."""
        rows, reached, _ = self._knots
        first = max(int(np.searchsorted(reached, earliest)) - 2, 0)
        last = min(int(np.searchsorted(reached, latest, side="right")) + 1, len(rows) - 1)
        return int(rows[first]), int(rows[last]) + 1

    def reached_before(self, sample: int) -> float:
        """About the latest time up to a sample. It is past its own if a clock went back."""
        rows, reached, _ = self._knots
        knot = int(np.searchsorted(rows, sample)) - 1
        return float(reached[knot]) if knot >= 0 else -np.inf

    @cached_property
    def _knots(self) -> tuple[Ints, Floats, float]:
        """Some samples, the latest time up to each, and the earliest time of all."""
        rows, reached, latest, earliest = [], [], -np.inf, np.inf
        for start, stop in self._spans():
            times = self.times(start, stop)
            picked = np.unique([*range(0, stop - start, _KNOT_SAMPLES), stop - start - 1])
            rows.append(start + picked)
            reached.append(np.maximum(np.maximum.accumulate(times)[picked], latest))
            latest, earliest = reached[-1][-1], min(earliest, times.min())
        return np.concatenate(rows), np.concatenate(reached), earliest

    def _samples_at(self, moments: Sequence[float], *, smooth: bool) -> Ints:
        read = self.times if smooth else self.stamps
        period = self.period if smooth else mean_step(read(*next(self._spans())))
        earliest = np.asarray(moments) - max(np.nan_to_num(period), 0.0) / 2
        samples, latest = np.zeros(len(earliest), dtype=np.int64), -np.inf
        for start, stop in self._spans():
            reached = np.maximum(np.maximum.accumulate(read(start, stop)), latest)
            samples, latest = samples + np.searchsorted(reached, earliest), reached[-1]
        return samples

    def _spans(self) -> Iterator[tuple[int, int]]:
        count = self._stream.count
        return ((start, min(start + _WINDOW, count)) for start in range(0, count, _WINDOW))

    def _with_margins(self, start: int, stop: int) -> tuple[int, int]:
        return max(start - self._margin, 0), min(stop + self._margin, self._stream.count)

    def _read_window(self, number: int) -> Floats:
        stamps = self._stream.stamps(number * _WINDOW, (number + 1) * _WINDOW) * self.unit
        if not np.all(np.abs(stamps) < _LATEST_STAMP):
            raise InputError(
                f'The stream "{self._stream.description.name}" of {self._path} has damaged '
                "timestamps. Copy the file again."
            )
        return stamps

    def _smooth_window(self, number: int) -> Floats:
        start, stop = number * _WINDOW, min((number + 1) * _WINDOW, self._stream.count)
        if not self.is_smoothed:
            return self.stamps(start, stop)
        first, last = self._with_margins(start, stop)
        cuts = [cut - first for cut in self.cuts if first < cut < last]
        return without_jitter(self.stamps(first, last), cuts)[start - first : stop - first]

    def _synchronise(self) -> None:
        """pyxdf fits the clock offsets. It is given a file of only some of the stamps."""
        import pyxdf

        stream, picked, stamps = self._stream, [], []
        every = _KNOT_SAMPLES if self.is_smoothed else 1
        for start, stop in self._spans():
            written = self.stamps(start, stop)
            jumps = np.flatnonzero(np.abs(np.diff(written)) > 1)
            ends = [max(stop - start - 2, 0), stop - start - 1]
            own = np.unique([*range(0, stop - start, every), *jumps, *(jumps + 1), *ends])
            picked.append(start + own)
            stamps.append(written[own])
        rows, times = np.concatenate(picked), np.concatenate(stamps)
        header = writer.StreamHeader("stamps", "", 0, "float32", [{}])
        parts = [writer.file_header(), writer.stream_header(1, header)]
        parts.append(writer.numeric_samples(1, header, times, np.zeros((len(times), 1))))
        parts += [
            writer.clock_offset(1, *each) for each in stream.offsets if np.isfinite(each).all()
        ]
        if stream.stated_count is not None:  # pyxdf knows a bug that adds a sample past this
            parts.append(writer.stream_footer(1, 0, 0, int((rows < stream.stated_count).sum())))
        (found,), _ = pyxdf.load_xdf(io.BytesIO(b"".join(parts)), dejitter_timestamps=False)
        kept = len(found["time_stamps"])
        if kept < len(rows):
            stream.count = stream.stated_count or 0
        if kept:
            shifts = found["time_stamps"] - times[:kept]
            self._correction = (rows[:kept].astype(float), np.nan_to_num(shifts))
            self._resets = [int(rows[start]) for start, _ in found["info"]["clock_segments"][1:]]


def _windows(start: int, stop: int) -> range:
    return range(start // _WINDOW, (stop - 1) // _WINDOW + 1)


def _joined(windows: Sequence[Floats], start: int, stop: int) -> Floats:
    whole = windows[0] if len(windows) == 1 else np.concatenate([np.empty(0), *windows])
    return whole[start % _WINDOW :][: stop - start]
