"""Building an `mne.io.Raw` from what one of our own readers found."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats
from bci.channels import distinct_names
from bci.formats.blocks import BlockRaw, ReadBlock
from bci.formats.channel import Channel
from bci.formats.details import details_of
from bci.formats.limits import check_recording
from bci.formats.signals import add_events, mark_boundaries


def build_raw(
    path: Path,
    channels: Sequence[Channel],
    n_samples: int,
    read: ReadBlock,
    sfreq: float,
    *,
    cuts: Iterable[int] = (),
    marks: Sequence[tuple[int, str]] = (),
) -> mne.io.BaseRaw:
    """`read` gives the values as stored, which `scaling.in_volts` then brings to MNE's units.

    `cuts` are the samples that follow a break, and `marks` are events by sample.
    """
    check_recording(len(channels), sfreq, n_samples, path)
    names = distinct_names([each.name.strip() for each in channels], "-")
    raw = BlockRaw(mne.create_info(names, sfreq, [each.kind for each in channels]), n_samples, read)
    add_events(raw, marks)
    mark_boundaries(raw, cuts)
    named = zip(names, channels, strict=True)
    details_of(raw).stored = {name: (replace(each, name=name), 1.0) for name, each in named}
    return raw


def clock_anchors(n_samples: int, sfreq: float, cuts: Sequence[int]) -> list[int]:
    """The samples whose times on the file's own clock give those of all the others."""
    each_second = range(0, n_samples, max(int(sfreq), 1))
    return sorted({*each_second, *cuts, *(cut - 1 for cut in cuts), n_samples - 1})


def raw_from_values(
    path: Path,
    channels: Sequence[Channel],
    values: Floats,
    sfreq: float,
    *,
    cuts: Sequence[int] = (),
    marks: Sequence[tuple[int, str]] = (),
    times: Floats | None = None,
) -> mne.io.BaseRaw:
    """`values` is (samples, channels) as stored, and `times` the file's own clock at each."""
    raw = build_raw(
        path,
        channels,
        len(values),
        lambda start, stop, columns: values[start:stop, columns],
        sfreq,
        cuts=cuts,
        marks=marks,
    )
    if times is not None:
        anchors = np.array(clock_anchors(len(times), sfreq, cuts))
        details_of(raw).clock = (anchors / sfreq, times[anchors])
    return raw
