"""XDF files as one recording: the EEG stream, with the other streams brought onto its samples."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats, Ints
from bci.channels import TYPE_ALIASES, VOLTAGE_TYPES, guess_type
from bci.errors import InputError, listing
from bci.formats.assembly import Channel, build_raw
from bci.formats.details import details_of
from bci.formats.limits import check_channels
from bci.formats.timestamps import find_breaks, interpolate, mean_step, without_jitter
from bci.formats.units import microvolts_per
from bci.formats.xdf.streams import Stream, load_streams
from bci.origins import MADE_UP

# Stamps are taken by a busy computer, so a shorter step than this does not show a loss.
_SHORTEST_GAP = 0.03
_MARKER_REACH = 1.0
_KINDS = {
    **{kind: kind for kind in (*VOLTAGE_TYPES, "misc", "stim")},
    **TYPE_ALIASES,
    "exg": "eeg",
}


def read_xdf(path: Path, unit: str | None) -> mne.io.BaseRaw:
    streams, lost_bytes = load_streams(path)
    filled = [each for each in streams if len(each.times)]
    signals = [each for each in filled if not _holds_events(each)]
    if not signals:
        raise InputError(
            f"{path} holds no samples of a signal. Its streams: "
            f"{listing(each.name for each in streams)}. Choose another recording."
        )
    main = max(signals, key=lambda each: (each.kind == "eeg", each.sfreq > 0, each.values.size))
    others = [each for each in signals if each is not main]
    check_channels(sum(len(each.channels) for each in signals), path)

    events = [event for each in filled if _holds_events(each) for event in _events(each)]
    gaps = _samples_at(main.times, [time for time, text in events if marker_kind(text) == "gap"])
    cuts = sorted({*_breaks(main), *gaps.tolist()} - {0, len(main.times)})
    times = without_jitter(main.times, cuts)

    channels = _channels(main, others)
    values = np.empty((len(times), len(channels)), order="F")
    column = len(main.channels)
    values[:, :column] = main.values
    for stream in others:
        stamps = without_jitter(stream.times, _breaks(stream)) if stream.sfreq else stream.times
        for series in stream.values.T:
            hold = channels[column].kind == "stim"
            values[:, column] = interpolate(stamps, series.astype(float), times, hold=hold)
            column += 1

    first, last = times.min() - _MARKER_REACH, times.max() + _MARKER_REACH
    events = [(time, text) for time, text in events if first <= time <= last]
    samples = np.minimum(_samples_at(times, [time for time, _ in events]), len(times) - 1)
    marks = list(zip(samples.tolist(), (text for _, text in events), strict=True))
    period = mean_step(times)
    sfreq = main.sfreq or (1 / period if period > 0 else 0.0)
    raw = build_raw(path, channels, values, sfreq, unit=unit, cuts=cuts, marks=marks, times=times)
    details_of(raw).warnings += _warnings(main, period, lost_bytes)
    details_of(raw).origin = next((each for each in MADE_UP if each == main.origin), "file")
    return raw


def marker_kind(text: str) -> str | None:
    """The kind of one of our own markers, and None for any other text."""
    try:
        marker = json.loads(text)
    except (ValueError, RecursionError):
        return None
    kind = marker.get("kind") if isinstance(marker, dict) else None
    return kind if isinstance(kind, str) else None


def _holds_events(stream: Stream) -> bool:
    return stream.is_text or (not stream.sfreq and _KINDS.get(stream.kind) == "stim")


def _events(stream: Stream) -> list[tuple[float, str]]:
    rows = stream.values if stream.is_text else stream.values.tolist()
    return [
        (time, " ".join(cell if stream.is_text else f"{cell:.12g}" for cell in row))
        for time, row in zip(stream.times.tolist(), rows, strict=True)
    ]


def _breaks(stream: Stream) -> list[int]:
    return sorted({*find_breaks(stream.times, _SHORTEST_GAP), *stream.clock_resets})


def _samples_at(times: Floats, moments: Sequence[float]) -> Ints:
    """The nearest sample to each moment. For one within a gap, the sample that ends the gap."""
    half_step = max(np.nan_to_num(mean_step(times)), 0.0) / 2
    earliest: Floats = np.asarray(moments) - half_step
    return np.searchsorted(np.maximum.accumulate(times), earliest)


def _channels(main: Stream, others: Sequence[Stream]) -> list[Channel]:
    """A label that two streams share stays with the cursor, or else with the first of them."""
    streams = [main, *others]
    described = [_describe(stream, stream is main) for stream in streams]
    owners: dict[str, int] = {}
    for index in sorted(range(len(streams)), key=lambda index: streams[index].kind != "cursor"):
        for channel in described[index]:
            owners.setdefault(channel.name, index)
    return [
        each if owners[each.name] == index else replace(each, name=f"{stream.name} {each.name}")
        for index, stream in enumerate(streams)
        for each in described[index]
    ]


def _describe(stream: Stream, is_main: bool) -> list[Channel]:
    channels = []
    for number, given in enumerate(stream.channels, 1):
        name = given["label"] or (f"Ch{number}" if is_main else f"{stream.name} {number}")
        kind = _KINDS.get(given["type"].lower() or stream.kind)
        guess = guess_type(given["label"])
        is_voltage = bool(microvolts_per(given["unit"]))
        if kind is None:
            # Where nothing is said, the main stream is still taken for EEG.
            unsaid = is_main and not given["type"] and (is_voltage or not given["unit"])
            kind = guess if guess != "eeg" or unsaid else "misc"
        channels.append(Channel(name, guess if kind == "eeg" else kind, given["unit"]))
    return channels


def _warnings(main: Stream, period: float, lost_bytes: int) -> list[str]:
    warnings = []
    if lost_bytes:
        warnings.append(f"The file is cut short or damaged: {lost_bytes} bytes were left out.")
    if main.kind != "eeg":
        warnings.append(f'No stream of type EEG has samples, so "{main.name}" was read.')
    if main.sfreq and period > 0 and abs(period * main.sfreq - 1) > 0.01:
        warnings.append(
            f'The stream "{main.name}" states {main.sfreq:g} Hz, which is used, '
            f"but its timestamps give {1 / period:.1f} Hz."
        )
    return warnings
