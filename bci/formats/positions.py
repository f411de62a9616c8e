"""Cursor or hand positions, in cm, on the samples of a recording."""

import re
from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Bools, Floats, true_runs
from bci.channels import VOLTAGE_TYPES, find_channel, require_channels
from bci.errors import InputError, listing
from bci.formats.details import details_of
from bci.formats.own_markers import cursor_is_no_path
from bci.formats.text.tables import TextTable, read_table
from bci.formats.text.time_column import find_time_column, read_times
from bci.formats.timestamps import interpolate, mean_step
from bci.formats.units import cm_per, split_unit

_BCI2000_CURSOR = re.compile(r"CursorPos[XYZ]")
_BCI2000_FULL_SCALE = 4095
_BCI2000_WORKSPACE_CM = 30.0
# No movement is sampled this seldom, so such steps are not seconds.
_LONGEST_STEP = 0.9


def read_positions(
    raw: mne.io.BaseRaw,
    names: Sequence[str],
    table: str | Path | None = None,
    time_column: str | None = None,
) -> Floats:
    """(samples, axes) in cm, and NaN where the position is unknown.

    `names` are channels of the recording, or columns of `table` where that is given.
    """
    if not names:
        raise InputError("No position is named. Give --kinematics one name an axis, such as x,y.")
    if table is not None:
        return _from_table(raw, names, read_table(table), time_column)
    picks = require_channels(
        names,
        raw.ch_names,
        user="--kinematics",
        holder="the recording",
        fix="Name its position channels (bci inspect lists all), or give a table of positions.",
    )
    positions = np.column_stack([_from_channel(raw, pick) for pick in picks])
    positions[np.isinf(positions)] = np.nan
    positions[cursor_is_no_path(raw, [raw.ch_names[pick] for pick in picks])] = np.nan
    return positions


def _stored(raw: mne.io.BaseRaw, pick: int) -> Floats:
    return np.array(raw.get_data([pick], verbose="critical")[0], dtype=float)


def _from_channel(raw: mne.io.BaseRaw, pick: int) -> Floats:
    name, values = raw.ch_names[pick], _stored(raw, pick)
    if _BCI2000_CURSOR.fullmatch(name) and np.array_equal(values, values.round()):
        cm = (values / _BCI2000_FULL_SCALE - 0.5) * _BCI2000_WORKSPACE_CM
        return np.where(_bci2000_cursor_is_live(raw), cm, np.nan)
    scale = details_of(raw).cm_per_value.get(name)
    if scale is None:
        # A position that was saved as if it were EEG has been taken from "µV" to volts.
        is_voltage = raw.get_channel_types([pick])[0] in VOLTAGE_TYPES
        scale = 1e6 if is_voltage and not (np.abs(values) > 0.01).any() else 1.0
    return values * scale


def _bci2000_cursor_is_live(raw: mne.io.BaseRaw) -> Bools:
    """Feedback is on, and the cursor has left the place where the trial before put it."""
    states = {
        name: _stored(raw, pick)
        for pick, name in enumerate(raw.ch_names)
        if name in ("Feedback", "PauseApplication") or _BCI2000_CURSOR.fullmatch(name)
    }
    live: Bools = states.pop("Feedback", np.ones(raw.n_times)) != 0
    live &= states.pop("PauseApplication", 0) == 0
    if not live.any():
        raise InputError(
            "The state Feedback is never on in this recording, so its cursor never moved. "
            "Choose a run with feedback."
        )
    cursor = np.column_stack(list(states.values()))
    for trial in true_runs(live):
        moved = (cursor[trial] != cursor[max(trial.start - 1, 0)]).any(axis=1)
        live[trial] = np.logical_or.accumulate(moved)
    return live


def _from_table(
    raw: mne.io.BaseRaw, names: Sequence[str], table: TextTable, time_column: str | None
) -> Floats:
    columns = _columns(table, names, "--kinematics")
    clock = (
        _columns(table, [time_column], "The time")[0] if time_column else find_time_column(table)
    )
    if clock is None:
        raise InputError(
            f"{table.path} has no time column among {listing(filter(None, table.names))}. "
            'Name one "time", or say which it is.'
        )
    times, has_unit = read_times(table, clock)
    if not has_unit and mean_step(times) > _LONGEST_STEP:
        raise InputError(
            f"The column {table.names[clock]} of {table.path} rises by {mean_step(times):.3g} a "
            'row, in no stated unit. Name it "time (s)" or "time (ms)".'
        )
    back = np.flatnonzero(np.diff(times) < 0)
    if len(back):
        raise table.fault(
            int(back[0]) + 1, clock, "which is before the row above. Sort the rows by time."
        )
    at = _sample_times(raw, times, table)
    details_of(raw).warnings += table.warnings
    scales = [cm_per(split_unit(table.names[column])[1]) or 1.0 for column in columns]
    values = table.numbers(columns) * scales
    return np.column_stack([interpolate(times, axis, at) for axis in values.T])


def _columns(table: TextTable, wanted: Sequence[str], user: str) -> list[int]:
    """A column may be named with its unit or without."""
    bare = [split_unit(name)[0] for name in table.names]
    headings = [
        name if find_channel(name, wanted) is not None else short
        for name, short in zip(table.names, bare, strict=True)
    ]
    fix = "Use the names in its header."
    return require_channels(wanted, headings, user=user, holder=str(table.path), fix=fix)


def _sample_times(raw: mne.io.BaseRaw, times: Floats, table: TextTable) -> Floats:
    """Each sample's time on the table's clock: the recording's own, or one that starts with it."""
    clocks = [raw.times]
    if anchors := details_of(raw).clock:
        own = np.interp(raw.times + raw.first_time, *anchors)
        clocks = [own, own - own[0]]
    elif raw.info["meas_date"]:
        clocks.append(raw.times + raw.first_time + raw.info["meas_date"].timestamp())
    covered = [np.mean((clock >= times[0]) & (clock <= times[-1])) for clock in clocks]
    if not max(covered):
        raise InputError(
            f"The times in {table.path} run from {times[0]:.3f} to {times[-1]:.3f} s, outside the "
            f"recording's {raw.times[-1]:.3f} s. Count them from the recording's first sample."
        )
    # Where both clocks fit fairly well, the file's own is meant.
    at: Floats = next(
        clock for clock, share in zip(clocks, covered, strict=True) if share >= max(covered) / 2
    )
    return at
