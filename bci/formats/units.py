"""Units as files spell them."""

import re
import unicodedata

_PREFIXES = {"": 1.0, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}
_SPELLINGS = {"centi": "c", "milli": "m", "micro": "u", "mu": "u", "\u03bc": "u", "nano": "n"}
_IN_BRACKETS = re.compile(r"(.*\S)\s*[(\[\uff08]([^()\[\]]{1,16})[)\]\uff09]")
_AS_SUFFIX = re.compile(r"(.*\S)[_ /]([uµ\u03bcm]V|[cm]m|[munµ]?s|m?sec)", re.IGNORECASE)


def microvolts_per(unit: str) -> float | None:
    """How many µV one of `unit` is, or None if it is no voltage."""
    if re.fullmatch(r"0|-[369]", unit.strip()):  # MNE-LSL writes powers of ten.
        return 10.0 ** (int(unit) + 6)
    return _size(unit, "v|volts?", 1e6)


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
