"""The streams of a recording's XDF file."""

from collections.abc import Sequence
from typing import cast

from bci.acquisition.feed import StreamInfo
from bci.channels import VOLTAGE_TYPES
from bci.clock import STEP_RATE
from bci.formats.xdf.writer import StreamHeader
from bci.origins import Origin

EEG, CURSOR, MARKERS, DECODED, FIRST_EXTRA = range(1, 6)
CURSOR_CHANNELS = ("x", "y", "target_x", "target_y")


def headers_for(info: StreamInfo, extras: Sequence[StreamInfo]) -> dict[int, StreamHeader]:
    cursor = [_channel(name, "misc", "cm") for name in CURSOR_CHANNELS]
    decoded = [
        *(_channel(name, "misc", "cm/s") for name in ("vx", "vy")),
        *(_channel(name, "misc", "") for name in ("gain_x", "gain_y")),
    ]
    return {
        EEG: _source_header(info, "EEG"),
        CURSOR: StreamHeader("bci-cursor", "Cursor", STEP_RATE, "double64", cursor),
        MARKERS: StreamHeader("bci-markers", "Markers", 0, "string", [_channel("marker", "", "")]),
        DECODED: StreamHeader("bci-decoded", "Velocity", STEP_RATE, "double64", decoded),
        **{
            stream: _source_header(extra, _extra_type(extra))
            for stream, extra in enumerate(extras, FIRST_EXTRA)
        },
    }


def info_from(header: StreamHeader) -> StreamInfo:
    return StreamInfo(
        name=header.name,
        channels=tuple(channel["label"] for channel in header.channels),
        types=tuple(channel["type"].lower() for channel in header.channels),
        sfreq=header.sfreq,
        origin=cast(Origin, header.details["origin"]),
        precision="float32" if header.format == "float32" else "float64",
        reference=header.details.get("eeg_reference", ""),
        line_frequency=float(header.details.get("line_frequency", 0)),
    )


def _source_header(info: StreamInfo, stream_type: str) -> StreamHeader:
    channels = [
        _channel(name, kind, "microvolts" if kind in VOLTAGE_TYPES else "")
        for name, kind in zip(info.channels, info.types, strict=True)
    ]
    value_format = "float32" if info.precision == "float32" else "double64"
    known = {"eeg_reference": info.reference, "line_frequency": info.line_frequency}
    details = {"origin": info.origin, **{key: str(each) for key, each in known.items() if each}}
    return StreamHeader(info.name, stream_type, float(info.sfreq), value_format, channels, details)


def _extra_type(info: StreamInfo) -> str:
    """Never EEG, so that readers find one stream of that type."""
    return info.types[0].upper() if set(info.types) in ({"eog"}, {"emg"}) else "Auxiliary"


def _channel(label: str, kind: str, unit: str) -> dict[str, str]:
    return {"label": label, "type": kind.upper(), "unit": unit}
