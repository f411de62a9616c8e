"""BrainVision files. MNE reads them, but knows few units and passes over the reference."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from bci.channels import guess_type
from bci.formats.channel import Channel
from bci.formats.details import details_of

_CHANNEL = re.compile(r"^Ch(\d+)=[^,\n]*,([^,\n]*),[^,\n]*(?:,([^,\n]*))?", re.MULTILINE)


def read_brainvision(path: Path) -> mne.io.BaseRaw:
    raw, content = mne.io.read_raw(path), path.read_bytes()
    try:
        header = content.decode()
    except UnicodeDecodeError:
        header = content.decode("latin-1")
    listed = header.partition("[Channel Infos]")[2].partition("\n[")[0]
    entries = {int(number) - 1: rest for number, *rest in _CHANNEL.findall(listed)}
    details, references = details_of(raw), set()
    for at, (known, kind) in enumerate(zip(raw.info["chs"], raw.get_channel_types(), strict=True)):
        reference, unit = (each.strip() for each in entries.get(at, ("", "")))
        channel = Channel(known["ch_name"], kind, unit or "µV")
        # MNE makes a channel misc, and leaves it unscaled, if it does not know the unit's spelling.
        if channel.microvolts and kind == "misc" and known["range"] == 1:
            channel = replace(channel, kind=guess_type(channel.name))
        details.stored[channel.name] = (channel, float(known["range"]))
        if channel.kind == "eeg" == guess_type(channel.name):
            references.add(reference)
    if len(references) == 1:
        details.reference = references.pop()
    if not re.search(r"^MarkerFile=\S", header, re.MULTILINE | re.IGNORECASE):
        details.warnings.append("The header names no marker file (.vmrk), so there are no markers.")
    return raw
