"""What an LSL stream says about its channels, which is often little."""

import math
from dataclasses import dataclass
from typing import Any

from bci.acquisition.feed import StreamInfo
from bci.acquisition.liblsl import load_pylsl
from bci.channels import TYPE_ALIASES
from bci.origins import origin_from

_TYPES = {kind: kind for kind in ("eeg", "eog", "emg", "ecg", "stim", "misc")} | TYPE_ALIASES
_TYPES |= dict.fromkeys(("", "exg", "data", "signal", "unknown", "ref"), "")


@dataclass(frozen=True)
class Header:
    info: StreamInfo
    units: list[str]
    integers: bool
    resolution: float
    """µV per count, as Neuroscan's LSL connector gives it. 0 for all others."""


def read_header(stream: Any) -> Header:
    """From an inlet's full `info()`."""
    lsl, count, description = load_pylsl(), stream.channel_count(), stream.desc()
    labels, types, units = [], [], []
    usual = _TYPES.get(stream.type().lower()) or "eeg"
    node = description.child("channels").child("channel")
    for _ in range(count):  # past the last node, every value is empty
        labels.append(_text(node, "label") or _text(node, "name"))
        types.append(_TYPES.get(_text(node, "type").lower(), "misc") or usual)
        units.append(_text(node, "unit"))
        node = node.next_sibling("channel")
    resolution = _number(_text(description.child("settings"), "Resolusion"))  # sic
    if resolution and not labels[-1]:
        labels[-1], types[-1] = "Trigger", "stim"
    form = stream.channel_format()
    info = StreamInfo(
        stream.name(),
        tuple(labels),
        tuple(types),
        stream.nominal_srate(),
        origin_from(_text(description.child("acquisition"), "model")),
        "float32" if form in (lsl.cf_float32, lsl.cf_int8, lsl.cf_int16) else "float64",
    )
    return Header(info, units, form not in (lsl.cf_float32, lsl.cf_double64), resolution)


def _text(node: Any, child: str) -> str:
    try:
        return str(node.child_value(child)).strip()
    except UnicodeDecodeError as error:  # a Windows program's µ
        return error.object.decode("latin-1").strip()


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return 0.0
    return value if 0 < value < math.inf else 0.0
