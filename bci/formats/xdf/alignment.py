"""One XDF file's main stream, with its other streams brought onto that one's samples."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci.arrays import Floats, Ints
from bci.channels import distinct_names
from bci.errors import InputError, listing
from bci.formats.blocks import Progress
from bci.formats.channel import Channel
from bci.formats.limits import check_channels
from bci.formats.own_markers import marker_kind
from bci.formats.timestamps import interpolate, unit_name
from bci.formats.xdf.clock import StreamClock
from bci.formats.xdf.streams import Stream, find_streams

_MARKER_REACH = 1.0
_LEAST_OFFSET = 0.01
"""Seconds. Clocks that are further apart are those of two computers."""


class NoSignal(InputError):
    """An XDF file has no samples of a signal."""


class AlignedStreams:
    """`wanted` names the main stream. Without it, that is the largest of type EEG."""

    def __init__(self, path: Path, wanted: str | None, progress: Progress | None) -> None:
        streams, lost_bytes = find_streams(path, progress)
        self.warnings: list[str] = []
        if lost_bytes:
            self.warnings.append(
                f"The file is cut short or damaged: {lost_bytes} bytes were left out."
            )
        self._clocks = {each: StreamClock(each, path) for each in streams if each.count}
        filled = [each for each in streams if each.count]
        signals = [each for each in filled if not each.description.holds_events]
        if not signals:
            raise NoSignal(
                f"{path} holds no samples of a signal. Its streams: "
                f"{listing(each.description.name for each in streams)}. Choose another recording."
            )
        check_channels(sum(len(each.description.described) for each in signals), path)
        self._names = dict(zip(filled, _distinct_names(filled), strict=True))
        self.main = self._choose(signals, wanted, path)
        self.clock = self._clocks[self.main]
        self._others = [each for each in signals if each is not self.main]
        self.stream_names = [self._names[each] for each in (self.main, *self._others)]
        if wanted:  # whoever chooses among caps does not want the other one mixed in
            self._others = [each for each in self._others if not _is_rival(each, self.main)]
        self.channels = _channels(self.main, self._others)
        events = {each: self._events(each) for each in filled if each.description.holds_events}
        every = [event for each in events.values() for event in each]
        self.clock.cut_at([time for time, text in every if marker_kind(text) == "gap"])
        self.marks = self._marks(events)
        self._check_clocks([each for each in filled if each is not self.main])

    @property
    def sfreq(self) -> float:
        period = self.clock.period
        return self.main.description.sfreq or (1 / period if period > 0 else 0.0)

    def read(self, start: int, stop: int, columns: Ints) -> Floats:
        """(samples, columns) as stored. Another stream is NaN where it has no data."""
        values, first = np.empty((stop - start, len(columns))), 0
        for stream in (self.main, *self._others):
            last = first + len(stream.description.described)
            places = np.flatnonzero((columns >= first) & (columns < last))
            if len(places) and stream is self.main:
                values[:, : len(places)] = stream.values(start, stop, columns[places])
            elif len(places):
                holds = [self.channels[column].kind == "stim" for column in columns[places]]
                own = columns[places] - first
                values[:, places] = self._interpolated(stream, start, stop, own, holds)
            first = last
        return values

    def _interpolated(
        self, stream: Stream, start: int, stop: int, columns: Ints, holds: Sequence[bool]
    ) -> Floats:
        clock, times = self._clocks[stream], self.clock.times(start, stop)
        first, last = clock.around(times.min(), times.max())
        stamps = clock.times(first, last)
        # What a clock that went back has passed already must not count again.
        fresh = stamps >= clock.reached_before(first)
        at = np.concatenate([[max(self.clock.reached_before(start), times[0])], times])
        series = zip(stream.values(first, last, columns)[fresh].T, holds, strict=True)
        return np.column_stack(
            [interpolate(stamps[fresh], each, at, hold=hold)[1:] for each, hold in series]
        )

    def _choose(self, signals: Sequence[Stream], wanted: str | None, path: Path) -> Stream:
        def rank(each: Stream) -> tuple[bool, bool, int]:
            known = each.description
            return known.type == "eeg", known.sfreq > 0, each.count * len(known.described)

        def listed(streams: Sequence[Stream]) -> str:
            return listing(f'"{self._names[each]}"' for each in streams)

        if wanted:
            for key in (self._names.__getitem__, lambda each: each.description.source_id):
                if found := [each for each in signals if key(each).lower() == wanted.lower()]:
                    return max(found, key=rank)
            raise InputError(f'{path} has no signal "{wanted}". Choose among {listed(signals)}.')
        main = max(signals, key=rank)
        rivals = [each for each in signals if each is not main and rank(each)[0] == rank(main)[0]]
        choice = f" Choose {listed(rivals)} with --stream or source.stream." if rivals else ""
        if main.description.type != "eeg":
            self.warnings.append(
                f"No stream of type EEG has samples, so {listed([main])} was read.{choice}"
            )
        elif rivals:
            self.warnings.append(f"Of several EEG streams, {listed([main])} was read.{choice}")
        return main

    def _events(self, stream: Stream) -> list[tuple[float, str]]:
        times = self._clocks[stream].stamps(0, stream.count).tolist()
        if stream.description.format == "string":
            return [(time, text) for time, (_, text) in zip(times, stream.texts, strict=False)]
        rows = stream.values(0, stream.count, np.arange(len(stream.description.described)))
        texts = (" ".join(f"{cell:.12g}" for cell in row) for row in rows.tolist())
        return list(zip(times, texts, strict=True))

    def _marks(self, events: dict[Stream, list[tuple[float, str]]]) -> list[tuple[int, str]]:
        first, last = self.clock.span[0] - _MARKER_REACH, self.clock.span[1] + _MARKER_REACH
        kept = []
        for stream, given in events.items():
            inside = [(time, text) for time, text in given if first <= time <= last]
            if not inside and self._clocks[stream].unit == 1:
                # With no rate to go by, its stamps may be in the unit of the signal's.
                scaled = [(time * self.clock.unit, text) for time, text in given]
                inside = [(time, text) for time, text in scaled if first <= time <= last]
            if len(inside) < len(given):
                cause = "" if inside else " Its timestamps are probably on another clock."
                self.warnings.append(
                    f'{len(given) - len(inside)} of the {len(given)} markers of "'
                    f'{self._names[stream]}" lie outside the signal, and were left out.{cause}'
                )
            kept += inside
        samples = self.clock.samples_at([time for time, _ in kept]) if kept else np.zeros(0, int)
        last_sample = self.main.count - 1
        return [(min(at, last_sample), each[1]) for at, each in zip(samples, kept, strict=True)]

    def _check_clocks(self, others: Sequence[Stream]) -> None:
        name, sfreq, period = self._names[self.main], self.main.description.sfreq, self.clock.period
        for stream in (self.main, *others):
            if (unit := self._clocks[stream].unit) != 1:
                self.warnings.append(
                    f'The timestamps of "{self._names[stream]}" are in {unit_name(unit)}, and were '
                    "brought to seconds."
                )
        if sfreq and period > 0 and abs(period * sfreq - 1) > 0.01:
            self.warnings.append(
                f'The stream "{name}" states {sfreq:g} Hz, which is used, '
                f"but its timestamps give {1 / period:.1f} Hz."
            )
        for stream in others:
            if stream in self._others and not _overlap(self._clocks[stream].span, self.clock.span):
                self.warnings.append(
                    f'The timestamps of "{self._names[stream]}" hardly overlap those of "{name}", '
                    "so they are probably on another clock. Its channels are unknown where they "
                    "do not."
                )
            elif _lacks_offsets(stream, self.main) or _lacks_offsets(self.main, stream):
                self.warnings.append(
                    f'"{self._names[stream]}" and "{name}" may be on different clocks, and the '
                    "file has no clock offsets for one of them. They are lined up as stamped."
                )


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> bool:
    shared = min(one[1], other[1]) - max(one[0], other[0])
    return shared + _MARKER_REACH >= min(one[1] - one[0], other[1] - other[0]) / 2


def _lacks_offsets(stream: Stream, other: Stream) -> bool:
    hosts = {stream.description.host, other.description.host}
    is_remote = any(abs(offset) > _LEAST_OFFSET for _, offset in other.offsets)
    return not stream.offsets and (is_remote or len(hosts - {""}) > 1)


def _distinct_names(streams: Sequence[Stream]) -> list[str]:
    return distinct_names([each.description.name or "Unnamed" for each in streams], "#")


def _is_rival(stream: Stream, main: Stream) -> bool:
    labels = [{each.name for each in one.description.described} for one in (stream, main)]
    return stream.description.type == "eeg" and bool(labels[0] & labels[1])


def _channels(main: Stream, others: Sequence[Stream]) -> list[Channel]:
    """A label that two streams share stays with the cursor, or else with the first of them."""
    streams = [each.description for each in (main, *others)]
    described = [
        [
            replace(each, name=each.name or (f"{stream.name} {number}" if at else f"Ch{number}"))
            for number, each in enumerate(stream.channels(is_main=not at), 1)
        ]
        for at, stream in enumerate(streams)
    ]
    owners: dict[str, int] = {}
    for index in sorted(range(len(streams)), key=lambda index: streams[index].type != "cursor"):
        for channel in described[index]:
            owners.setdefault(channel.name, index)
    return [
        each if owners[each.name] == index else replace(each, name=f"{stream.name} {each.name}")
        for index, stream in enumerate(streams)
        for each in described[index]
    ]
