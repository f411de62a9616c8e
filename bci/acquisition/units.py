"""Bringing a stream's values to µV."""

from collections.abc import Sequence

import numpy as np

from bci.arrays import Floats
from bci.channels import VOLTAGE_TYPES
from bci.errors import InputError
from bci.formats.channel import Channel
from bci.formats.units import eeg_size, is_count, is_like_eeg, microvolts_per, size_warning

ROWS_TO_JUDGE = 8
_VOLT_STEPS = 5e-4
"""Steps smaller than this can only be volts."""


class Scaling:
    """Takes the scale from the user, then from each channel's description, then from the values.

    `resolution` is the user's µV per value, and `unit` their unit in place of the stream's.
    """

    def __init__(
        self,
        holder: str,
        channels: Sequence[Channel],
        *,
        integers: bool = False,
        unit: str = "",
        resolution: float = 0.0,
        fix: str = "set source.unit, or source.resolution (µV per count)",
    ) -> None:
        self._fix = fix
        self._holder = holder
        voltages = np.array([each.kind in VOLTAGE_TYPES for each in channels])
        factors = np.array([each.factor for each in channels])
        self._per_unit = np.array(
            [
                resolution or microvolts_per(unit) or microvolts_per(each.unit) or np.nan
                for each in channels
            ]
        )
        self._unknown = voltages & np.isnan(self._per_unit)
        self._per_unit[np.isnan(self._per_unit) | ~voltages] = 1.0
        self._scales: Floats = self._per_unit * np.where(voltages & bool(resolution), 1.0, factors)
        unclear = [each for each, unknown in zip(channels, self._unknown, strict=True) if unknown]
        if any(each.factor == 1 and (integers or is_count(each.unit)) for each in unclear):
            raise InputError(
                f"{holder} sends raw counts, and does not say how large one is. "
                f"Look that up in the amplifier's manual, and {fix}."
            )
        eeg = np.array([each.kind == "eeg" for each in channels])
        self._judged = self._unknown if self._unknown.any() else eeg if eeg.any() else voltages
        self._checked = not voltages.any()
        self._first_rows = np.empty((0, len(channels)))

    @property
    def guessing(self) -> bool:
        """Whether the scale still depends on values to come."""
        return not self._checked and bool(self._unknown.any())

    def check(self, data: Floats) -> list[str]:
        """Hold the scale against the first values that vary. Gives what the operator must know."""
        if self._checked:
            return []
        rows = np.vstack([self._first_rows, data])
        size = eeg_size(self.apply(rows)[:, self._judged])
        self._first_rows = rows[-1:] if size is None else rows
        if size is None or (len(rows) < ROWS_TO_JUDGE and not self.guessing):
            return []
        self._checked = True
        step, spread = size
        fix = f"{self._fix}."
        if self._unknown.any() and step < _VOLT_STEPS:
            self._scales[self._unknown] *= 1e6
            return [f"{self._holder} gives no unit. Its values look like volts. If not, {fix}"]
        if not is_like_eeg(step, spread):
            per_value = float(np.median(self._per_unit[self._judged]))
            return [f"{self._holder} {size_warning(spread, per_value)} If so, {fix}"]
        if self._unknown.any():
            return [f"{self._holder} gives no unit, so µV is assumed. If that is wrong, {fix}"]
        return []

    def apply(self, data: Floats) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            return data * self._scales
