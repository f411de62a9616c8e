"""XDF files as one recording. Several files are the parts of a resumed visit, end to end."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats, Ints
from bci.channels import distinct_names
from bci.errors import InputError
from bci.formats.assembly import build_raw, clock_anchors
from bci.formats.blocks import Progress
from bci.formats.channel import Channel
from bci.formats.details import details_of
from bci.formats.xdf.alignment import AlignedStreams, NoSignal
from bci.origins import MADE_UP


def read_xdf(
    paths: Sequence[Path], stream: str | None = None, progress: Progress | None = None
) -> mne.io.BaseRaw:
    parts = _parts(paths, stream, progress)
    starts = [0, *accumulate(part.main.count for part in parts)]
    # A later part may have an extra stream more, or one less.
    names = [distinct_names([each.name for each in part.channels], "-") for part in parts]
    channels: dict[str, Channel] = {}
    for part, own in zip(parts, names, strict=True):
        for name, channel in zip(own, part.channels, strict=True):
            channels.setdefault(name, replace(channel, name=name))
    places = [np.array([own.index(n) if n in own else -1 for n in channels]) for own in names]

    def read(start: int, stop: int, columns: Ints) -> Floats:
        if len(parts) == 1:
            return parts[0].read(start, stop, columns)
        values = np.full((stop - start, len(columns)), np.nan)
        for part, first, own in zip(parts, starts, places, strict=False):
            low, high = max(start, first), min(stop, first + part.main.count)
            there = np.flatnonzero(own[columns] >= 0)
            there = there[np.argsort(own[columns][there])]
            if low < high and len(there):
                found = part.read(low - first, high - first, own[columns][there])
                values[low - start : high - start, there] = found
        return values

    shifted = list(zip(parts, starts, strict=False))
    cuts = [*starts[1:-1], *(first + cut for part, first in shifted for cut in part.clock.cuts)]
    marks = [(first + sample, text) for part, first in shifted for sample, text in part.marks]
    sfreq, main = parts[0].sfreq, parts[0].main.description
    raw = build_raw(paths[0], [*channels.values()], starts[-1], read, sfreq, cuts=cuts, marks=marks)

    details = details_of(raw)
    anchors = [np.array(clock_anchors(each.main.count, sfreq, each.clock.cuts)) for each in parts]
    details.clock = (
        np.concatenate([first + own for first, own in zip(starts, anchors, strict=False)]) / sfreq,
        np.concatenate(
            [each.clock.times_of(own) for each, own in zip(parts, anchors, strict=True)]
        ),
    )
    details.warnings += dict.fromkeys(warning for part in parts for warning in part.warnings)
    details.origin = main.origin if main.origin in MADE_UP else "file"
    details.reference, details.streams = main.reference, parts[0].stream_names
    details.is_ours = main.is_ours
    details.code_bits = {name: main.code_bits(name) for name in raw.ch_names[: len(main.described)]}
    raw.info["line_freq"] = main.line_frequency or None
    return raw


def _parts(
    paths: Sequence[Path], stream: str | None, progress: Progress | None
) -> list[AlignedStreams]:
    parts, refusals = [], []
    for path in paths:
        try:
            parts.append(AlignedStreams(path, stream, progress))
        except NoSignal as error:  # a resumed run that died at once
            refusals.append(error)
    if not parts:
        raise refusals[0]
    if any(part.main.description.sfreq != parts[0].main.description.sfreq for part in parts):
        raise InputError(f"The parts of {paths[0].parent} have different rates. Name one file.")
    return parts
