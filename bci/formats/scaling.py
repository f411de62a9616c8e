"""Applying each channel's unit and scale factor once, whatever the file's format."""

import mne
import numpy as np

from bci.arrays import Floats, Ints
from bci.channels import VOLTAGE_TYPES, holds_codes
from bci.formats.blocks import scaled, stored_values
from bci.formats.details import details_of
from bci.formats.units import cm_per, eeg_size, is_like_eeg, microvolts_per, size_warning

_PROBES = 5
_PROBE_SECONDS = 2.0
_PROBE_SAMPLES = (256, 2048)


def in_volts(raw: mne.io.BaseRaw, unit: str | None) -> mne.io.BaseRaw:
    """`unit` is that of voltages that state none, or that state one which no EEG can be in."""
    details, kinds = details_of(raw), np.array(raw.get_channel_types())
    described = [details.stored[name] for name in raw.ch_names]
    channels = [channel for channel, _ in described]
    applied = np.array([done for _, done in described])
    factors = np.array([each.factor for each in channels])
    stated = np.array([microvolts_per(each.unit) or np.nan for each in channels])
    voltages, eeg = np.isin(kinds, VOLTAGE_TYPES), np.flatnonzero(kinds == "eeg")
    stored = [each * (factors / applied)[eeg] for each in probes(raw, eeg)] if len(eeg) else []

    def size(per_value: Floats) -> tuple[float, float] | None:
        sizes = list(filter(None, (eeg_size(each * per_value[eeg]) for each in stored)))
        step, spread = np.median(sizes, axis=0).tolist() if sizes else (0.0, 0.0)
        return (step, spread) if sizes else None

    def fits(per_value: Floats) -> bool:
        return (found := size(per_value)) is None or is_like_eeg(*found)

    given, unstated = microvolts_per(unit or ""), voltages & np.isnan(stated)
    per_value = np.where(np.isnan(stated), given or 1.0, stated)
    if unstated.any() and not given:
        as_volts = np.where(unstated, 1e6, per_value)
        is_in_volts = details.may_be_in_volts and not fits(per_value) and fits(as_volts)
        per_value = as_volts if is_in_volts else per_value
        assumed = "V" if is_in_volts else "µV"
        details.warnings.append(f"The file gives no unit of voltage, so {assumed} is assumed.")
    if (found := size(per_value)) and not is_like_eeg(*found):
        usual = float(np.median(per_value[eeg]))
        corrected = np.where(per_value == usual, given or usual, per_value)
        if fits(corrected):
            per_value = corrected
            details.warnings.append(f"The file's own unit gives no EEG, so {unit} is used.")
        else:
            fix = "If so, give that as the unit (--unit, or source.unit)."
            details.warnings.append(f"The file {size_warning(found[1], usual)} {fix}")

    codes = np.array(list(map(holds_codes, raw.ch_names, kinds)))
    wanted = np.where(voltages, 1e-6 * per_value * factors, applied * factors)
    wanted[codes] = 1.0
    for name, channel, scale in zip(raw.ch_names, channels, wanted / factors, strict=True):
        if name not in details.unit_is_implied:
            details.cm_per_value[name] = (cm_per(channel.unit) or 1.0) / scale
    for at in np.flatnonzero((kinds == "misc") & np.isfinite(stated) & ~codes):
        details.microvolts_per_value[raw.ch_names[at]] = stated[at] * factors[at] / wanted[at]
    gains = wanted / applied
    return scaled(raw, np.where(np.isclose(gains, 1, rtol=1e-6), 1.0, gains))


def probes(raw: mne.io.BaseRaw, columns: Ints) -> list[Floats]:
    """A few short stretches from all over the recording, as MNE has them."""
    length = int(np.clip(_PROBE_SECONDS * raw.info["sfreq"], *_PROBE_SAMPLES))
    starts = np.unique(np.linspace(0, max(raw.n_times - length, 0), _PROBES).astype(int))
    return [stored_values(raw, start, start + length, columns) for start in starts]
