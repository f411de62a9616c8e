"""Finding a table's time column, and reading it in seconds."""

import re

import numpy as np

from bci.arrays import Floats
from bci.errors import InputError
from bci.formats.text import cells
from bci.formats.text.tables import TextTable
from bci.formats.timestamps import mean_step, unix_unit
from bci.formats.units import seconds_per, split_unit

_NAMES = (
    re.compile(r"t|times?|sec(ond)?s|zeit|temps|tiempo|tempo"),
    re.compile(
        r"(lsl|unix|elapsed|sample|epoch)?(time(stamps?)?)|elapsed|datetime|millis|ms|time\d+hz"
    ),
)
_DAY = 86_400.0


def find_time_column(table: TextTable) -> int | None:
    keys = [re.sub(r"[\W_]", "", split_unit(name)[0].lower()) for name in table.names]
    for pattern in _NAMES:
        for column, key in enumerate(keys):
            if pattern.fullmatch(key):
                return column
    return None


def read_times(table: TextTable, column: int, *, rising: bool = True) -> tuple[Floats, bool]:
    """The column in seconds, and whether its unit is known. If not, it is left as it stands."""
    if table.holds_numbers(column):
        times = table.numbers([column])[:, 0]
        name, unit = split_unit(table.names[column])
        scale = seconds_per(unit or name.lower().replace("millis", "ms")) or unix_unit(times[0])
    else:
        times = np.array([cells.to_seconds(text) for text in table.texts(column)], dtype=float)
        times[1:] += _DAY * np.cumsum(np.diff(times) < -0.9 * _DAY)
        scale = 1.0
    unreadable = np.flatnonzero(~(np.abs(times) < 1e20))
    if len(unreadable):
        raise table.fault(
            int(unreadable[0]),
            column,
            "which is not a time. Give seconds, 12:30:59.25 or 2024-01-31 12:30:59.25.",
        )
    times *= scale or 1.0
    if rising and not mean_step(times) > 0:
        raise InputError(
            f"The times under {table.names[column]} in {table.path} do not rise. "
            "It needs at least two rows, sorted by time."
        )
    return times, scale is not None
