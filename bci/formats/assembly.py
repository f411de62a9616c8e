"""Building an `mne.io.Raw` from what one of our own readers found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from bci.arrays import Floats
from bci.channels import VOLTAGE_TYPES
from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.limits import check_channels, check_sfreq
from bci.formats.signals import mark_boundaries
from bci.formats.units import cm_per, microvolts_per

# No EEG in µV spreads less than this, and none in volts spreads more.
_LEAST_SPREAD = 0.01


@dataclass(frozen=True)
class Channel:
    name: str
    kind: str
    unit: str = ""


def build_raw(
    path: Path,
    channels: Sequence[Channel],
    values: Floats,
    sfreq: float,
    *,
    unit: str | None = None,
    cuts: Iterable[int] = (),
    marks: Sequence[tuple[int, str]] = (),
    times: Floats | None = None,
) -> mne.io.BaseRaw:
    """`values` is (samples, channels) in each channel's own unit, and is taken over.

    Voltages with no unit are in `unit`, or else in µV. `cuts` are the samples that follow a break,
    `marks` are events by sample, and `times` is the file's own clock at each sample.
    """
    check_channels(len(channels), path)
    check_sfreq(sfreq, path)
    if not len(values):
        raise InputError(f"{path} holds no samples. Choose another recording.")
    warnings = [] if unit else _unit_warnings(channels, values)
    assumed = microvolts_per(unit or "uV") or 1.0
    scales = [
        1e-6 * (microvolts_per(each.unit) or assumed) if each.kind in VOLTAGE_TYPES else 1.0
        for each in channels
    ]
    values *= scales
    names = _distinct([each.name for each in channels])
    info = mne.create_info(names, sfreq, [each.kind for each in channels])
    raw = mne.io.RawArray(values.T, info)
    cuts = sorted(set(cuts))
    onsets = [sample / sfreq for sample, _ in marks]
    raw.set_annotations(mne.Annotations(onsets, 0.0, [text for _, text in marks]))
    mark_boundaries(raw, [cut / sfreq for cut in cuts])

    details = details_of(raw)
    details.warnings += warnings
    for name, channel, scale in zip(names, channels, scales, strict=True):
        details.cm_per_value[name] = (cm_per(channel.unit) or 1.0) / scale
    if times is not None:
        each_second = range(0, len(times), max(int(sfreq), 1))
        anchors = np.unique([*each_second, *cuts, *(cut - 1 for cut in cuts), len(times) - 1])
        details.clock = (anchors / sfreq, times[anchors])
    return raw


def _unit_warnings(channels: Sequence[Channel], values: Floats) -> list[str]:
    unstated = [
        index
        for index, each in enumerate(channels)
        if each.kind in VOLTAGE_TYPES and not microvolts_per(each.unit)
    ]
    if not unstated:
        return []
    warning = "The file gives no unit of voltage, so µV is assumed."
    some = np.ma.masked_invalid(values[:: len(values) // 1000 + 1, unstated])
    if 0 < np.median(some.std(axis=0).filled(0)) < _LEAST_SPREAD:
        warning += " Its values are as small as volts: if they are, give the unit V."
    return [warning]


def _distinct(names: Sequence[str]) -> list[str]:
    """Every name once: a second `C3` becomes `C3-2`, and a blank one `Ch` and its number."""
    taken: dict[str, None] = {}
    uses: dict[str, int] = {}
    for number, given in enumerate(names, 1):
        name = stem = given.strip() or f"Ch{number}"
        while name in taken:
            uses[stem] = uses.get(stem, 1) + 1
            name = f"{stem}-{uses[stem]}"
        taken[name] = None
    return list(taken)
