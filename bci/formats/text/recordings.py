"""Recordings kept as tables: plain CSV, and the text files of headsets' own programs."""

import re
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats
from bci.channels import is_counter, site_keys
from bci.errors import InputError
from bci.formats.assembly import raw_from_values
from bci.formats.channel import Channel, without_false_eeg
from bci.formats.counters import learn_counting
from bci.formats.details import details_of
from bci.formats.text import cells
from bci.formats.text.board_text import is_openbci, read_brainflow, read_openbci
from bci.formats.text.counted import counted_rows
from bci.formats.text.headsets import HeadsetExport, headset_export
from bci.formats.text.tables import TextTable, read_table
from bci.formats.text.time_column import find_time_column, read_times
from bci.formats.timestamps import find_breaks, mean_step, unix_unit, without_jitter
from bci.formats.units import cm_per, microvolts_per, split_unit

_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq[a-z]*)|sfreq|srate|fs)(?:[ _]?[(\[]hz[)\]])?"
    r"[\s=:,;\"]{1,9}(?:eeg_)?(\d+(?:[.,]\d+)?)\s*(khz)?",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"[-−+]?[\d.,]+\s*([^\W\d]+)")
# A step this long is no EEG's in seconds.
_LONGEST_STEP = 0.15
# Over a radio link, stamps are times of arrival.
_SHORTEST_RADIO_GAP = 0.2


def read_text_recording(path: Path, sfreq: float | None) -> mne.io.BaseRaw:
    table = read_table(path)
    rate = _stated_rate(table) or sfreq
    if is_openbci(table):
        raw = read_openbci(table, rate)
    else:
        raw = read_brainflow(table, rate) or _read_plain(table, rate)
    details_of(raw).warnings += table.warnings
    return raw


def _stated_rate(table: TextTable) -> float | None:
    match = _STATED_RATE.search(table.title)
    if not match:
        return None
    number = re.sub(r"^(\d\d?),(000)$", r"\1\2", match[1]).replace(",", ".")
    return float(number) * (1000 if match[2] else 1)


def _read_plain(table: TextTable, sfreq: float | None) -> mne.io.BaseRaw:
    export, time_column = headset_export(table), find_time_column(table)
    if export and time_column is None and len(export.rates) == 1:
        sfreq = sfreq or export.rates[0]
    if time_column is None and sfreq is None:
        raise InputError(
            f"{table.path} has no time column, so its sampling rate is unknown. Add a column "
            'named "time" in seconds, or a first line such as "Sample rate = 250 Hz", '
            "or give the rate as sfreq."
        )
    others = [column for column in range(len(table.names)) if column != time_column]
    numeric = [column for column in others if table.holds_numbers(column)]
    if not numeric:
        raise InputError(f"{table.path} has no column of numbers to read as a channel. Add them.")
    values = table.numbers(numeric)
    channels = _channels([table.names[column] for column in numeric], values, export)
    eeg = np.array([each.kind == "eeg" for each in channels])
    # A headset's program gives its events and its slower sensors rows of their own.
    rows = np.flatnonzero(~np.isnan(values[:, eeg]).all(axis=1) | (export is None))
    times = None if time_column is None else _seconds(table, time_column, sfreq, export)[rows]
    if export and (
        len(rows) < 2 or (times is not None and not 0 < mean_step(times) < _LONGEST_STEP)
    ):
        raise export.refusal(table, "holds only a sample now and then")

    counter = _counter_column(channels, values[rows])
    numbers = None if counter is None else values[rows, counter]
    counted = counted_rows(values[rows][:, eeg if eeg.any() else ~eeg], numbers, times, sfreq)
    rows, cuts = rows[counted.rows], counted.cuts
    if times is not None:
        times = times[counted.rows]
        cuts = sorted({*cuts, *find_breaks(times, _SHORTEST_RADIO_GAP if export else 0.0)})
        sfreq = sfreq or (export.rate_near(1 / mean_step(times)) if export else None)
        sfreq = _rate(table, times, cuts, sfreq)
        times = without_jitter(times, cuts)
    values = values[rows] if len(rows) < len(values) or counted.warnings else values
    codes = [each.kind == "stim" for each in channels]
    values[:, codes] = np.nan_to_num(values[:, codes])
    in_order = np.sort(rows)
    marks = [
        (min(int(np.searchsorted(in_order, row)), len(rows) - 1), text)
        for column in others
        if column not in numeric
        for row, text in _marks(table, column)
    ]
    raw = raw_from_values(
        table.path, channels, values, sfreq or 0.0, cuts=cuts, marks=marks, times=times
    )
    details_of(raw).warnings += counted.warnings
    details_of(raw).is_counted = counted.is_counted
    return raw


def _seconds(
    table: TextTable, column: int, sfreq: float | None, export: HeadsetExport | None
) -> Floats:
    times, has_unit = read_times(table, column, rising=export is None)
    step = mean_step(times)
    if has_unit or export:
        return times
    if sfreq:
        # The rate tells seconds from milliseconds, and both from a count of the samples.
        scales = (1.0, 1e-3, 1e-6, 1 / sfreq)
        return times * min(scales, key=lambda scale: abs(np.log(step * scale * sfreq)))
    if step < _LONGEST_STEP:
        return times
    if np.median(np.diff(times)) == 1 or step > 1000 * _LONGEST_STEP:
        raise InputError(
            f"The column {table.names[column]} of {table.path} rises by {step:.3g} a row, in no "
            'stated unit. Name it "time (s)", "time (ms)" or "time (us)", or give sfreq.'
        )
    table.warnings.append(f"{table.names[column]} rises by {step:.3g} a row, so ms is assumed.")
    return times / 1000


def _rate(table: TextTable, times: Floats, cuts: list[int], stated: float | None) -> float:
    steps = np.delete(np.diff(times), np.array(cuts, dtype=int) - 1)
    if not steps.sum() > 0:
        raise InputError(f"The times in {table.path} do not rise. Sort its rows by time.")
    measured = len(steps) / float(steps.sum())
    # Each stretch's ends are as uncertain as the stamps are uneven.
    doubt = measured * (float(np.ptp(steps)) * (len(cuts) + 1) / float(steps.sum()) + 1e-6)
    if stated is None:
        whole = round(measured)
        return float(whole) if whole and abs(whole - measured) <= doubt else measured
    if abs(stated - measured) > 0.02 * stated + doubt:
        raise InputError(
            f"The times in {table.path} give {measured:.5g} Hz, but its rate is said to be "
            f"{stated:g} Hz. Correct the rate, or remove the time column."
        )
    return stated


def _channels(headings: list[str], values: Floats, export: HeadsetExport | None) -> list[Channel]:
    given = [Channel(name, "eeg", unit) for name, unit in map(split_unit, headings)]
    is_named = any(headings)
    # A table that names its other columns has its row numbers under the one with no name.
    channels = [
        replace(each, kind="misc") if is_named and not each.name else each
        for each in without_false_eeg(given)
    ]
    for at, (channel, site) in enumerate(zip(channels, site_keys(headings), strict=True)):
        if export and export.has_electrode(channel.name):
            channels[at] = Channel(channel.name, "eeg", "uV")
        elif export and channel.kind != "stim":
            channels[at] = replace(channel, kind="misc")
        elif channel.kind == "eeg" and not site and not microvolts_per(channel.unit):
            is_clock = unix_unit(values[0, at]) and (np.diff(values[:, at]) >= 0).all()
            if is_clock or _counts(values[:, at]):
                channels[at] = replace(channel, kind="misc")
    return channels


def _counts(values: Floats) -> bool:
    return len(values) > 50 and learn_counting(values[:4096]) is not None


def _counter_column(channels: list[Channel], values: Floats) -> int | None:
    """By its name, or by its values where the table has no names."""
    found = (
        at
        for at, each in enumerate(channels)
        if is_counter(each.name) or (not any(one.name for one in channels) and each.kind == "misc")
    )
    return next((at for at in found if channels[at].name or _counts(values[:, at])), None)


def _marks(table: TextTable, column: int) -> list[tuple[int, str]]:
    """A column of text gives an event wherever its text changes."""
    texts = table.texts(column)
    quantities = [_QUANTITY.fullmatch(text) for text in texts[:50]]
    if all(each and (microvolts_per(each[1]) or cm_per(each[1])) for each in quantities):
        fix = "which has its unit in the cell. Give the unit in the column's name, as in C3 (µV)."
        raise table.fault(0, column, fix)
    return [
        (row, text)
        for row, (text, before) in enumerate(zip(texts, ["", *texts], strict=False))
        if text != before and cells.is_text(text)
    ]
