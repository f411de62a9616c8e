"""Units as files and streams spell them, and the sizes that EEG can have."""

import re
import unicodedata

import numpy as np

from bci.arrays import Floats

_PREFIXES = {"": 1.0, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_SPELLINGS = {"centi": "c", "milli": "m", "micro": "u", "mu": "u", "\u03bc": "u", "nano": "n"}
_IN_BRACKETS = re.compile(r"(.*\S)\s*[(\[\uff08]([^()\[\]]{1,16})[)\]\uff09]")
_AS_SUFFIX = re.compile(r"(.*\S)[_ /]([uµ\u03bcm]V|[cm]m|[munµ]?s|m?sec)", re.IGNORECASE)
# What is left of a µ that was written in one encoding and read in another.
_BROKEN_MICRO = re.compile("^(\xc2\xb5|\xce\xbc|\x83\xca|\xe6|\ufffd|\\?)(?=V)")
_VOLTAGES = {"V": 1e6, "mV": 1e3, "µV": 1.0, "nV": 1e-3}
_USUAL_SPREAD = 15.0
_LEAST_STEP, _LEAST_SPREAD, _MOST_STEP, _MOST_SPREAD = 0.05, 0.3, 3000.0, 5000.0
"""µV: the range in which EEG lies, with or without mains hum and drift."""


def microvolts_per(unit: str) -> float | None:
    """How many µV one of `unit` is, or None if it is no voltage."""
    if re.fullmatch(r"0|-[369]", unit.strip()):  # MNE-LSL writes powers of ten.
        return 10.0 ** (int(unit) + 6)
    return _size(_BROKEN_MICRO.sub("u", unit.strip()), "v|volts?", 1e6)


def is_count(unit: str) -> bool:
    """Whether it stands for the raw numbers of a converter."""
    return bool(re.search(r"count|raw|adc|lsb|bit|digital", unit.lower()))


def eeg_size(microvolts: Floats) -> tuple[float, float] | None:
    """The usual step and spread of (samples, channels), or None where nothing varies."""
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.abs(np.diff(microvolts, axis=0))
        moves = np.isfinite(steps) & (steps > 0)
        if not moves.any():
            return None
        # From the quartiles, since an amplifier may begin with a jump to its offset.
        varying = microvolts[:, moves.any(axis=0)]
        ordered = np.sort(np.where(np.isfinite(varying), varying, np.nan), axis=0)
        last = np.isfinite(ordered).sum(axis=0, keepdims=True) - 1
        low, high = (np.take_along_axis(ordered, at, 0) for at in (last // 4, last - last // 4))
        return float(np.median(steps[moves])), float(np.median(high - low) / 1.35)


def is_like_eeg(step: float, spread: float) -> bool:
    too_small = step < _LEAST_STEP and spread < _LEAST_SPREAD
    return not (too_small or step > _MOST_STEP or spread > _MOST_SPREAD)


def size_warning(spread: float, per_value: float) -> str:
    """Of EEG with this spread in µV, when each stored value was taken for `per_value` µV."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        misfit = {
            unit: abs(np.log10(spread / per_value * size / _USUAL_SPREAD))
            for unit, size in _VOLTAGES.items()
            if not np.isclose(size, per_value)
        }
    unit = min(misfit, key=misfit.__getitem__)
    likely = "volts (V)" if unit == "V" else unit
    guess = f"Its unit is probably {likely}." if misfit[unit] < 1.5 else "Its unit may be counts."
    return f"has a spread of {spread:.2g} µV, which is not like EEG. {guess}"


def cm_per(unit: str) -> float | None:
    return _size(unit, "m|meters?|metres?", 100.0)


def seconds_per(unit: str) -> float | None:
    return _size(unit, "s|secs?|seconds?", 1.0)


def is_unit(text: str) -> bool:
    """Whether it is a voltage, a length or a time."""
    sizes = (microvolts_per(text), cm_per(text), seconds_per(text))
    return any(sizes) and text.strip()[-1].isalpha()


def split_unit(heading: str) -> tuple[str, str]:
    """`C3 (µV)`, `C3 [µV]` and `C3_µV` give `C3` and `µV`. With no unit, the second is empty."""
    match = _IN_BRACKETS.fullmatch(heading) or _AS_SUFFIX.fullmatch(heading)
    return (match[1], match[2].strip()) if match and is_unit(match[2]) else (heading, "")


def _size(unit: str, base: str, scale: float) -> float | None:
    text = unicodedata.normalize("NFKC", unit).strip().lower()
    match = re.fullmatch(f"(.*?)[ -]?(?:{base})", text)
    prefix = _SPELLINGS.get(match[1], match[1]) if match else None
    return round(_PREFIXES[prefix] * scale, 15) if prefix in _PREFIXES else None
