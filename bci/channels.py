"""Channel names and types: the one place where they are matched and guessed."""

import re
from collections.abc import Sequence

from bci.errors import InputError, listing

VOLTAGE_TYPES = ("eeg", "eog", "emg", "ecg", "seeg", "ecog", "dbs", "bio")
"""The channel types that are given in µV."""
TYPE_ALIASES = {
    **dict.fromkeys(("trigger", "trg", "trig", "marker", "markers", "event", "status"), "stim"),
    **dict.fromkeys(("heog", "veog"), "eog"),
    "ekg": "ecg",
}
"""What LSL streams and XDF files also call a type."""

_OLD_10_20 = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_PREFIX = re.compile(r"^EEG[\s_:-]*(?=[A-Z])")
_REFERENCE = re.compile(r"\s*[-_:]\s*(REF|LE|AR|AVG|CAR|A1|A2|M1|M2|A1A2|A12)$")
_TYPE_PATTERNS = (
    ("eog", re.compile(r"EOG|^[HV]EO[LRU]?$")),
    ("emg", re.compile(r"EMG")),
    ("ecg", re.compile(r"E[CK]G")),
    ("stim", re.compile(r"^(TRIG|TRG|STI\b|STI\d|STIM|STATUS|MARKER|EVENT)")),
    ("misc", re.compile(r"^(ACC|GYRO|AUX|COUNTER|TIMESTAMP|BATTERY|GSR|RESP|TEMP)")),
)


def channel_key(name: str) -> str:
    """What two spellings of one site share: `EEG Fc5.-REF` and `FC5` both give `FC5`."""
    key = name.upper().strip(" .\t\0\xa0")
    key = _REFERENCE.sub("", _PREFIX.sub("", key)).strip(" .")
    return _OLD_10_20.get(key, key)


def unpadded(channel: str) -> str:
    """Without the dots that some files pad a name with."""
    return channel.strip(". ") or channel


def guess_type(name: str) -> str:
    """The MNE channel type that a name suggests, and `eeg` where it suggests none."""
    key = channel_key(name)
    return next((kind for kind, pattern in _TYPE_PATTERNS if pattern.search(key)), "eeg")


def find_channel(wanted: str, available: Sequence[str]) -> int | None:
    """The index of a channel. Its exact spelling wins over another spelling."""
    matches = [index for index, name in enumerate(available) if name == wanted]
    if not matches:
        key = channel_key(wanted)
        matches = [index for index, name in enumerate(available) if channel_key(name) == key]
    if len(matches) > 1:
        raise InputError(
            f"{wanted} could be {listing(available[index] for index in matches)}. "
            "Give one of them another name with channels.map."
        )
    return matches[0] if matches else None


def require_channels(
    wanted: Sequence[str], available: Sequence[str], *, user: str, holder: str, fix: str
) -> list[int]:
    """The indices of `wanted`, or an error that says what `user` needs and `holder` lacks."""
    found = [find_channel(name, available) for name in wanted]
    missing = [name for name, index in zip(wanted, found, strict=True) if index is None]
    if missing:
        raise InputError(
            f"{user} needs {listing(missing, most=64)}, which {holder} lacks. "
            f"It has {listing(available, most=32)}. {fix}"
        )
    return [index for index in found if index is not None]
