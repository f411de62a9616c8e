"""Recordings kept as tables: plain CSV, and the text files of OpenBCI and BrainFlow."""

import re
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats
from bci.channels import guess_type
from bci.errors import InputError
from bci.formats.assembly import Channel, build_raw
from bci.formats.details import details_of
from bci.formats.text import cells
from bci.formats.text.board_text import is_openbci, read_brainflow, read_openbci
from bci.formats.text.tables import TextTable, read_table
from bci.formats.text.time_column import find_time_column, read_times
from bci.formats.timestamps import find_breaks, mean_step, without_jitter
from bci.formats.units import microvolts_per, split_unit

_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sfreq|srate|fs)(?: ?[(\[]hz[)\]])?[\s=:,;\"]{1,9}"
    r"(\d+(?:[.,]\d+)?)\s*(khz)?",
    re.IGNORECASE,
)
_NOT_A_VOLTAGE = re.compile(
    r"(.*[\W_])?[xyz]|[xyz][\W_].*|[pv][xyz]|(hand|cursor|target|pos|gaze|mouse|joy|vel).*"
    r"|(sample|frame|row|packet|package)?[\W_]?(index|idx|n(um(ber)?|o|r)?|id)?"
    r"|unnamed.*|time.*|label|class|trial|run|epoch|condition|subject",
    re.IGNORECASE,
)
# A step this long is no EEG's in seconds.
_LONGEST_STEP = 0.15


def read_text_recording(path: Path, sfreq: float | None, unit: str | None) -> mne.io.BaseRaw:
    table = read_table(path)
    rate = _stated_rate(table) or sfreq
    if is_openbci(table):
        raw = read_openbci(table, rate)
    else:
        raw = read_brainflow(table, rate) or _read_plain(table, rate, unit)
    details_of(raw).warnings += table.warnings
    return raw


def _stated_rate(table: TextTable) -> float | None:
    match = _STATED_RATE.search(table.title)
    if not match:
        return None
    number = re.sub(r"^(\d\d?),(000)$", r"\1\2", match[1]).replace(",", ".")
    return float(number) * (1000 if match[2] else 1)


def _read_plain(table: TextTable, sfreq: float | None, unit: str | None) -> mne.io.BaseRaw:
    time_column = find_time_column(table)
    times, cuts = None, []
    if time_column is not None:
        times = _seconds(table, time_column, sfreq)
        cuts = find_breaks(times)
        sfreq = _rate(table, times, cuts, sfreq)
        times = without_jitter(times, cuts)
    elif sfreq is None:
        raise InputError(
            f"{table.path} has no time column, so its sampling rate is unknown. Add a column "
            'named "time" in seconds, or a first line such as "Sample rate = 250 Hz", '
            "or give the rate as sfreq."
        )
    others = [column for column in range(len(table.names)) if column != time_column]
    numeric = [column for column in others if table.holds_numbers(column)]
    if not numeric:
        raise InputError(f"{table.path} has no column of numbers to read as a channel. Add them.")
    channels = [_channel(table, column) for column in numeric]
    values = table.numbers(numeric)
    for place, channel in enumerate(channels):
        if channel.kind == "stim":
            values[:, place] = np.nan_to_num(values[:, place])
    marks = [mark for column in others if column not in numeric for mark in _marks(table, column)]
    return build_raw(
        table.path, channels, values, sfreq, unit=unit, cuts=cuts, marks=marks, times=times
    )


def _seconds(table: TextTable, column: int, sfreq: float | None) -> Floats:
    times, has_unit = read_times(table, column)
    step = mean_step(times)
    if has_unit:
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


def _channel(table: TextTable, column: int) -> Channel:
    name, unit = split_unit(table.names[column])
    kind = guess_type(name)
    if unit and not microvolts_per(unit):
        kind = "misc"
    elif not unit and kind == "eeg" and any(table.names):
        stem = re.sub(r"\s*[(\[][^(\[]*$", "", name)
        kind = "misc" if _NOT_A_VOLTAGE.fullmatch(stem) else kind
    return Channel(name, kind, unit)


def _marks(table: TextTable, column: int) -> list[tuple[int, str]]:
    """A column of text gives an event wherever its text changes."""
    texts = table.texts(column)
    return [
        (row, text)
        for row, (text, before) in enumerate(zip(texts, ["", *texts], strict=False))
        if text != before and cells.is_text(text)
    ]
