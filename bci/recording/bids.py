"""A recording as EEG-BIDS. Of the subject, only the code is written."""

import hashlib
import json
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import mne_bids

from bci import __version__
from bci.channels import UNREFERENCED, find_channel, shared_reference
from bci.errors import BciError, InputError
from bci.file_names import check_name
from bci.files import cause_and_fix, replace_file
from bci.formats.blocks import Progress
from bci.formats.text.tsv import write_tsv
from bci.jsontext import to_json
from bci.origins import caveats
from bci.recording.bids_events import EVENT_COLUMNS, event_rows
from bci.recording.bids_signals import EXPORTED_CURSOR, ExportedSignals
from bci.recording.recording import Recording
from bci.recording.streams import EEG

_LONGEST_BESIDES_LABEL = len("/sub-/ses-01/eeg/.sub-_ses-01_task-cursor_run-1_channels.tsv.partial")
_TASK = (
    "Cursor control by EEG. The events give the visit's phases and trials. cursor_x, cursor_y, "
    "target_x and target_y are in cm from the centre, x right and y up. The target is NaN while "
    "there is none."
)


def export_bids(
    recording: Recording,
    root: Path,
    subject: str | None = None,
    *,
    notes: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Adds the visit as its subject's next session, with a run for each part. Gives the files."""
    label = subject_label(subject or recording.settings.subject)
    identity = _identity(recording)
    _check_root(root, identity, label)
    session = next(
        name
        for number in count(1)
        if not (root / f"sub-{label}" / f"ses-{(name := f'{number:02}')}").exists()
    )
    written, first = [], 0
    for run, part in enumerate((each for each in recording.parts if each.count(EEG)), 1):
        path = mne_bids.BIDSPath(label, session, "cursor", run=run, datatype="eeg", root=root)
        events = event_rows(recording, slice(first, first + part.count(EEG)), notes=notes)
        first += part.count(EEG)
        try:
            signals = ExportedSignals(part)
            _write_template(signals, path, recording, identity)
            for done in signals.write(_beside(path, "eeg", ".vhdr")):
                if progress:
                    progress(first - signals.n_samples + done, recording.n_samples)
        except OSError as error:
            raise BciError(f"Cannot write into {root}: {cause_and_fix(error)}") from error
        write_tsv(_beside(path, "events", ".tsv"), events, list(EVENT_COLUMNS))
        described = {name: {"Description": text} for name, text in EVENT_COLUMNS.items() if text}
        replace_file(_beside(path, "events", ".json"), to_json(described).encode())
        written.append(_beside(path, "eeg", ".vhdr"))
    if not written:
        raise InputError(f"{recording.folder} holds no EEG, so there is nothing to export.")
    return written


def subject_label(code: str) -> str:
    """BIDS allows only ASCII letters and digits. Codes that lose more than spacing stay apart."""
    label = re.sub(r"[^A-Za-z0-9]", "", code)
    if label and label == re.sub(r"[\s_-]", "", code):
        return label
    return f"{label}x{hashlib.sha256(code.encode()).hexdigest()[:6]}"


def _identity(recording: Recording) -> str:
    first_time = recording.parts[0].numbers(EEG, 0, 1)[0].tolist()
    return hashlib.sha256(f"{recording.settings.seed} {first_time}".encode()).hexdigest()[:16]


def _check_root(root: Path, identity: str, label: str) -> None:
    check_name(root, room=2 * len(label) + _LONGEST_BESIDES_LABEL)
    is_dataset = (root / "dataset_description.json").is_file()
    if root.exists() and not is_dataset and (not root.is_dir() or any(root.iterdir())):
        raise InputError(
            f"{root} is in use, and is no BIDS data set. Choose a new or empty folder."
        )
    # BIDS forbids these, since Windows and macOS would put both in one folder.
    for known in (each.name.removeprefix("sub-") for each in root.glob("sub-*")):
        if known != label and known.lower() == label.lower():
            raise InputError(
                f"{root} has the subject {known}, which differs from {label} only in case. "
                f"Give --subject {known} if that is the same person, or else another code."
            )
    for sidecar in root.glob("sub-*/ses-*/eeg/*_task-cursor_*_eeg.json"):
        if identity.encode() in sidecar.read_bytes():
            raise InputError(
                f"This recording is already in {sidecar.parents[1]}, and is never overwritten. "
                "Choose another --bids folder."
            )


def _write_template(
    signals: ExportedSignals, path: mne_bids.BIDSPath, recording: Recording, identity: str
) -> None:
    raw, faults = signals.template(), _faults(recording)
    raw.info["bads"] = [name for name in signals.names if name in faults]
    given, info = recording.settings.source, recording.info
    raw.info["line_freq"] = given.line_frequency or info.line_frequency or None
    with warnings.catch_warnings():
        # About the format that we chose, and the events that are written next.
        warnings.simplefilter("ignore")
        mne_bids.write_raw_bids(
            raw, path, format="BrainVision", allow_preload=True, verbose="error"
        )
    sidecar = _beside(path, "eeg", ".json")
    entries: dict[str, Any] = json.loads(sidecar.read_text(encoding="utf-8-sig"))
    reference = given.reference or info.reference or _reference_in_names(info.channels)
    entries |= {
        "TaskDescription": " ".join([*caveats(info.origin), _TASK]),
        "Manufacturer": "n/a",  # mne-bids takes the file format's maker for the amplifier's
        "SoftwareVersions": f"bci {__version__}",
        "RecordingID": identity,
        "RecordingDuration": (signals.n_samples - 1) / signals.sfreq,
        "EEGReference": "unreferenced" if reference == UNREFERENCED else reference or "n/a",
    }
    replace_file(sidecar, to_json(entries).encode())
    channels = _beside(path, "channels", ".tsv")
    rows = [line.split("\t") for line in channels.read_text(encoding="utf-8-sig").splitlines()]
    for row in rows[1:]:
        if row[0] in EXPORTED_CURSOR:
            row[rows[0].index("units")] = "cm"
        if row[0] in faults:
            row[rows[0].index("status_description")] = ", ".join(faults[row[0]])
    replace_file(channels, "".join("\t".join(row) + "\n" for row in rows).encode())


def _faults(recording: Recording) -> dict[str, list[str]]:
    """By channel: what it was flagged for at some time of the visit, or that it was dropped."""
    flags = [
        (each.details["channel"], each.details["fault"]) for each in recording.markers_of("channel")
    ]
    for name in recording.dropped:
        if (index := find_channel(name, recording.info.channels)) is not None:
            flags.append((recording.info.channels[index], "dropped by the operator"))
    faults: dict[str, list[str]] = defaultdict(list)
    for name, fault in dict.fromkeys(flags):
        faults[name].append(fault)
    return faults


def _reference_in_names(channels: Sequence[str]) -> str:
    """As the names spell it. A bare `REF` says nothing."""
    shared = shared_reference(channels)
    spellings = (
        name[name.upper().rfind(shared) :][: len(shared)]
        for name in channels
        if shared in name.upper()
    )
    return next(spellings, "") if shared not in ("", "REF") else ""


def _beside(path: mne_bids.BIDSPath, suffix: str, extension: str) -> Path:
    return Path(path.copy().update(suffix=suffix, extension=extension).fpath)
