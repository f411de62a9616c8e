"""A channel as a stream or a file describes it, and what it then really is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bci.channels import VOLTAGE_TYPES, channel_key, guess_type, site_keys
from bci.formats.units import is_count, microvolts_per

_NOT_A_VOLTAGE = re.compile(
    r"(.*[\W_])?[xyz]|[xyz][\W_].*|[pv][xyz]|(hand|cursor|target|pos|gaze|mouse|joy|vel).*"
    r"|(sample|frame|row|packet|package)?[\W_]?(index|idx|n(um(ber)?|o|r)?|id)?"
    r"|unnamed.*|label|class|trial|run|epoch|condition|subject",
    re.IGNORECASE,
)
_OTHER_UNITS = re.compile(
    r"[cm]?m|[munµ]?s|sec\w*|\w*met(er|re)s?|g|mg|%|percent|hz|bpm|k?ohms?|°?c|deg\w*|rad\w*"
    r"|px|pixels?|mmhg|\w+/s\S*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Channel:
    name: str
    kind: str
    """One of MNE's channel types."""
    unit: str = ""
    factor: float = 1.0
    """How many of `unit` one stored value is."""

    @property
    def microvolts(self) -> float | None:
        """In one stored value, where the unit is a voltage."""
        per_unit = microvolts_per(self.unit)
        return per_unit and per_unit * self.factor


def without_false_eeg(channels: Sequence[Channel]) -> list[Channel]:
    """Drivers and formats call everything EEG. Names and units tell better."""
    names = [each.name for each in channels]
    sites = site_keys(names)
    if "PX" in map(channel_key, names):  # so Pz is the third axis
        sites = [site if site != "PZ" else "" for site in sites]
    signals = [each for each in channels if each.kind in VOLTAGE_TYPES]
    units_are_given = 2 * sum(bool(each.microvolts) for each in signals) > len(signals)
    return [
        replace(each, kind=_true_kind(each, bool(site), units_are_given))
        if each.kind == "eeg"
        else each
        for each, site in zip(channels, sites, strict=True)
    ]


def _true_kind(channel: Channel, is_site: bool, units_are_given: bool) -> str:
    guess, unit = guess_type(channel.name), channel.unit.strip()
    if unit.lower() == "code":
        return "stim"
    if _OTHER_UNITS.fullmatch(unit) and guess != "stim":
        return "misc"
    if guess != "eeg" or channel.microvolts or is_site or is_count(unit) or not channel.name:
        return guess
    stem = re.sub(r"\s*[(\[][^(\[]*$", "", channel.name)
    return "misc" if units_are_given or _NOT_A_VOLTAGE.fullmatch(stem) else "eeg"
