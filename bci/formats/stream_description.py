"""What an LSL stream says about itself, which is often little. Live, and in an XDF file."""

import math
import re
from dataclasses import dataclass, replace
from xml.etree import ElementTree

from bci.channels import TYPE_SPELLINGS, UNREFERENCED, guess_type, is_counter
from bci.errors import InputError
from bci.formats.channel import Channel, without_false_eeg
from bci.formats.limits import check_channels
from bci.formats.triggers import LOW_BYTE, code_bits
from bci.origins import MADE_UP, Origin, origin_from

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*([0-8]|1[124-9]|2\d|3[01]);")
"""liblsl writes them, and XML forbids them."""
_SAYS_NOTHING = ("", "exg", "data", "signal", "unknown", "ref")


@dataclass(frozen=True)
class StreamDescription:
    name: str
    type: str
    """In lower case."""
    source_id: str
    host: str
    sfreq: float
    """0 where samples come irregularly."""
    format: str
    described: tuple[Channel, ...]
    """As given. A missing label or type is empty."""
    kilohms: tuple[float, ...]
    """Each channel's impedance, and 0 where none is given."""
    origin: Origin
    reference: str
    line_frequency: float
    is_ours: bool
    """Our recorder wrote it, so its types are settled."""
    is_neuroscan: bool

    @property
    def holds_events(self) -> bool:
        return self.format == "string" or (
            not self.sfreq and TYPE_SPELLINGS.get(self.type) == "stim"
        )

    def channels(self, *, is_main: bool = True) -> list[Channel]:
        """Where nothing is said, the main stream is taken for EEG."""
        usual = (
            "eeg" if self.type == "exg" else TYPE_SPELLINGS.get(self.type, "eeg" if is_main else "")
        )
        channels = [replace(each, kind=each.kind or usual) for each in self.described]
        channels = [
            each if each.kind else replace(each, kind=guess_type(each.name).replace("eeg", "misc"))
            for each in channels
        ]
        return [
            replace(each, factor=1.0) if each.kind == "stim" or is_counter(each.name) else each
            for each in (channels if self.is_ours else without_false_eeg(channels))
        ]

    def code_bits(self, channel: str) -> int:
        return LOW_BYTE if self.is_neuroscan else code_bits(channel)


def describe_stream(xml: bytes, holder: str) -> StreamDescription:
    """Raises `ValueError` or `ParseError` where the text is no stream's header."""
    try:
        text = xml.decode()
    except UnicodeDecodeError:  # a Windows program's µ
        text = xml.decode("latin-1")
    info = ElementTree.fromstring(_CONTROLS.sub("", text))
    count = int(_text(info, "channel_count"))
    check_channels(count, holder)
    nodes = [*info.findall("desc/channels/channel"), *[ElementTree.Element("none")] * count]
    channels = [_channel(node) for node in nodes[:count]]
    # Neuroscan's connector sends counts, and then its event channel with no label.
    if resolution := _positive(_text(info, "desc/settings/Resolusion")):  # sic
        channels = [replace(each, unit="uV", factor=resolution) for each in channels]
        if not channels[-1].name:
            channels[-1] = Channel("Trigger", "stim")
    if not 0 <= (sfreq := float(_text(info, "nominal_srate"))) < math.inf:
        raise InputError(f"{holder} has a rate of {sfreq:g} Hz. Its header is damaged.")
    ours = _text(info, "desc/origin")
    origin = origin_from(_text(info, "desc/acquisition/model"))
    return StreamDescription(
        name=_text(info, "name"),
        type=_text(info, "type").lower(),
        source_id=_text(info, "source_id"),
        host=_text(info, "hostname"),
        sfreq=sfreq,
        format=_text(info, "channel_format"),
        described=tuple(channels),
        kilohms=tuple(_positive(_text(node, "impedance")) for node in nodes[:count]),
        origin=next((each for each in MADE_UP if each == ours), origin),
        reference=_reference(info),
        line_frequency=_positive(_text(info, "desc/line_frequency")),
        is_ours=bool(ours),
        is_neuroscan=bool(resolution),
    )


def _channel(node: ElementTree.Element) -> Channel:
    kind = _text(node, "type").lower()
    return Channel(
        _text(node, "label") or _text(node, "name"),
        "" if kind in _SAYS_NOTHING else TYPE_SPELLINGS.get(kind, "misc"),
        _text(node, "unit"),
        # BrainAmp's later `scalingfactor`, with no underscore, has been applied already.
        _positive(_text(node, "scaling_factor")) or 1.0,
    )


def _reference(info: ElementTree.Element) -> str:
    if _text(info, "desc/reference/subtracted").lower() == "no":
        return UNREFERENCED
    if _text(info, "desc/reference/common_average").lower() == "yes":
        return "average"
    labels = (each.text or "" for each in info.iterfind("desc/reference/label"))
    return ", ".join(filter(None, map(str.strip, labels))) or _text(info, "desc/eeg_reference")


def _text(node: ElementTree.Element, path: str) -> str:
    return node.findtext(path, "").strip()


def _positive(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return 0.0
    return value if 0 < value < math.inf else 0.0
