"""EDF and BDF files. MNE reads them, but knows few units and nothing of pauses."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from bci.channels import UNREFERENCED, guess_type
from bci.formats.channel import Channel
from bci.formats.details import details_of
from bci.formats.signals import mark_boundaries

_NOTE = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?\x14([^\0]*)")
_KNOWN_TO_MNE = {"uV": 1e-6, "\xb5V": 1e-6, "\x83\xcaV": 1e-6, "mV": 1e-3}


@dataclass(frozen=True)
class _Signal:
    label: str
    transducer: str
    unit: str
    samples: int
    """In each record."""

    @property
    def holds_notes(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


def read_edf(path: Path) -> mne.io.BaseRaw:
    with path.open("rb") as file:
        may_pause = file.read(197)[192:] in (b"EDF+D", b"BDF+D")
    encoding = "utf8"
    with warnings.catch_warnings():
        if may_pause:  # such events are put in their places below
            warnings.filterwarnings("ignore", "Omitted .* annotation")
        try:
            raw = mne.io.read_raw(path)
        except Exception as error:
            if not isinstance(error.__cause__, UnicodeDecodeError):
                raise
            encoding = "latin1"  # Older programs write events so.
            raw = mne.io.read_raw(path, encoding=encoding)
    fixed, signals = _read_header(path)
    details, kept = details_of(raw), [each for each in signals if not each.holds_notes]
    details.may_be_in_volts = True
    for name, kind, signal in zip(raw.ch_names, raw.get_channel_types(), kept, strict=True):
        applied = 1.0 if kind == "stim" else _KNOWN_TO_MNE.get(signal.unit, 1.0)
        details.stored[name] = (Channel(name, kind, signal.unit), applied)
    if any("Active Electrode" in each.transducer for each in kept) and fixed.startswith(b"\xff"):
        details.reference = UNREFERENCED  # as BioSemi's own program writes them
    fastest = max(each.samples for each in kept)
    if any(each.samples < fastest and _is_decoded(each) for each in kept):
        raw.load_data()  # MNE resamples these, which it cannot do in blocks
    if may_pause and len(kept) < len(signals):
        _follow_pauses(raw, _notes(path, fixed, signals), float(fixed[244:252]), encoding)
    return raw


def _is_decoded(signal: _Signal) -> bool:
    return signal.unit.upper().endswith("V") and guess_type(signal.label) in ("eeg", "eog")


def _read_header(path: Path) -> tuple[bytes, list[_Signal]]:
    with path.open("rb") as file:
        fixed = file.read(256)
        count = int(fixed[252:256].strip(b"\0 "))
        fields = file.read(256 * count)

    def field(offset: int, width: int, index: int) -> str:
        return fields[offset * count + width * index :][:width].strip().decode("latin-1")

    return fixed, [
        _Signal(
            field(0, 16, at),
            field(16, 80, at),
            field(96, 8, at),
            int(field(216, 8, at).split("\0")[0]),
        )
        for at in range(count)
    ]


def _notes(path: Path, fixed: bytes, signals: list[_Signal]) -> list[list[tuple[bytes, ...]]]:
    """Each record's onsets, durations and texts. The first onset is the record's own."""
    sizes = [(3 if fixed.startswith(b"\xff") else 2) * each.samples for each in signals]
    places = [(sum(sizes[:at]), sizes[at]) for at, each in enumerate(signals) if each.holds_notes]
    records = []
    with path.open("rb") as file:
        for start in range(256 * (len(signals) + 1), path.stat().st_size, sum(sizes)):
            notes = []
            for offset, size in places:
                file.seek(start + offset)
                notes += _NOTE.findall(file.read(size))
            records.append(notes)
    return records


def _follow_pauses(
    raw: mne.io.BaseRaw, records: list[list[tuple[bytes, ...]]], seconds: float, encoding: str
) -> None:
    """MNE joins the records, and leaves the events on the clock that ran on during a pause."""
    records = records[: round(raw.duration / seconds)]
    onsets = np.array([float(notes[0][0]) if notes else np.nan for notes in records])
    paused = np.flatnonzero(np.abs(np.diff(onsets) - seconds) > 1 / raw.info["sfreq"]) + 1
    if not len(paused):
        return
    known = np.flatnonzero(np.isfinite(onsets))
    starts = np.maximum.accumulate(onsets[known])

    def joined(time: float) -> float:
        at = max(int(np.searchsorted(starts, time, side="right")) - 1, 0)
        return float(known[at] * seconds + np.clip(time - starts[at], 0, seconds))

    events = [
        (joined(float(onset)), joined(float(onset) + float(length or 0)), text.decode(encoding))
        for notes in records
        for onset, length, texts in notes
        for text in filter(None, texts.split(b"\x14"))
    ]
    begins, ends, texts = zip(*events, strict=True) if events else ((), (), ())
    raw.set_annotations(mne.Annotations(begins, np.subtract(ends, begins), texts))
    mark_boundaries(raw, (round(record * seconds * raw.info["sfreq"]) for record in paused))
    details_of(raw).warnings.append(f"The recording has {len(paused)} pauses, each a boundary.")
