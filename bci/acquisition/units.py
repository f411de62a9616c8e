"""Bringing a stream's values to µV."""

import re
from collections.abc import Sequence

import numpy as np

from bci.arrays import Bools, Floats
from bci.errors import InputError
from bci.formats.units import microvolts_per
from bci.settings.source import SourceSettings

_COUNTS = re.compile(r"count|raw|adc|lsb|bit|digital")
_EEG_STEPS = (0.05, 20_000.0)
"""µV from one sample to the next: the range in which EEG lies, with or without mains hum."""
_VOLT_STEPS = 5e-4
"""Steps smaller than this can only be volts."""


def stated_scale(settings: SourceSettings) -> float:
    """µV per value according to the user, or 0."""
    return settings.resolution or microvolts_per(settings.unit) or 0.0


class Scaling:
    """Takes the scale from `override`, then from each channel's unit, then from the values."""

    def __init__(
        self,
        holder: str,
        units: Sequence[str],
        voltages: Bools,
        integers: bool,
        override: float,
        fix: str = "set source.unit, or source.resolution (µV per count)",
    ) -> None:
        self._fix = fix
        self._holder = holder
        self._voltages = voltages
        declared = np.array([override or microvolts_per(unit) or np.nan for unit in units])
        self._unknown = voltages & np.isnan(declared)
        self._scales = np.where(voltages & ~self._unknown, declared, 1.0)
        unclear = [unit for unit, unknown in zip(units, self._unknown, strict=True) if unknown]
        if unclear and (integers or any(_COUNTS.search(unit.lower()) for unit in unclear)):
            raise InputError(
                f"{holder} sends raw counts, and does not say how large one is. "
                f"Look that up in the amplifier's manual, and {fix}."
            )
        self._checked = bool(override) or not voltages.any()

    @property
    def guessing(self) -> bool:
        """Whether the scale still depends on values to come."""
        return not self._checked and bool(self._unknown.any())

    def check(self, data: Floats) -> list[str]:
        """Hold the scale against the first values that vary. Gives what the operator must know."""
        if self._checked:
            return []
        columns = self._unknown if self._unknown.any() else self._voltages
        with np.errstate(invalid="ignore", over="ignore"):
            steps = np.abs(np.diff(data[:, columns] * self._scales[columns], axis=0))
        steps = steps[np.isfinite(steps) & (steps > 0)]
        if not len(steps):
            return []
        self._checked = True
        step = float(np.median(steps))
        fix = f"{self._fix}."
        if self._unknown.any() and step < _VOLT_STEPS:
            self._scales[self._unknown] = 1e6
            return [f"{self._holder} gives no unit. Its values look like volts. If not, {fix}"]
        if not _EEG_STEPS[0] <= step <= _EEG_STEPS[1]:
            return [
                f"{self._holder} moves by {step:.2g} µV a sample, which is not like EEG. "
                f"If its unit is wrong, {fix}"
            ]
        if self._unknown.any():
            return [f"{self._holder} gives no unit, so µV is assumed. If that is wrong, {fix}"]
        return []

    def apply(self, data: Floats) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            return data * self._scales
