"""The tables that BIDS keeps beside a recording: channels, events and the amplifier's set-up."""

import json
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import mne

from bci.channels import TYPE_SPELLINGS, UNREFERENCED
from bci.errors import listing
from bci.formats.details import details_of
from bci.formats.signals import events_of
from bci.formats.text import cells
from bci.formats.text.tables import TextTable, read_table
from bci.formats.units import cm_per, microvolts_per
from bci.origins import MADE_UP, caveats
from bci.textfile import read_text

_OTHER_TYPES = "other audio eyegaze pupil gsr ppg resp temp sysclock adc dac pd hlu fiterr"
_KINDS = TYPE_SPELLINGS | {"ref": "eeg", "eegref": "eeg"}
_KINDS |= dict.fromkeys(_OTHER_TYPES.split(), "misc")
_FOLDERS_UP = 4


def apply_sidecars(raw: mne.io.BaseRaw, path: Path) -> None:
    """Nothing happens unless the file is named as BIDS has it, as in `sub-01_task-a_eeg.edf`."""
    if table := _sidecar(path, "channels.tsv"):
        _apply_channels(raw, table)
    if table := _sidecar(path, "events.tsv"):
        _apply_events(raw, table)
    if setup := _sidecar(path, "eeg.json"):
        _apply_setup(raw, setup)


def _sidecar(path: Path, ending: str) -> Path | None:
    """The nearest that applies. One higher up, with a shorter name, serves many recordings."""
    *entities, suffix = path.name.partition(".")[0].split("_")
    if suffix.lower() != "eeg" or not entities:
        return None
    folders = path.absolute().parents[:_FOLDERS_UP]
    roots = [at for at, each in enumerate(folders) if (each / "dataset_description.json").is_file()]
    for folder in folders[: roots[0] + 1 if roots else 1]:
        fitting = [
            each
            for each in folder.iterdir()
            if each.name.split("_")[-1].lower() == ending
            and {*each.name.split("_")[:-1]} <= {*entities}
        ]
        if fitting:
            return max(fitting, key=lambda each: len(each.name))
    return None


def _plain(word: str) -> str:
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", word).strip(" .").lower())


def _columns(table: TextTable) -> dict[str, list[str]]:
    return {_plain(name): table.texts(at) for at, name in enumerate(table.names) if name}


def _apply_channels(raw: mne.io.BaseRaw, path: Path) -> None:
    details, columns = details_of(raw), _columns(read_table(path, column="name"))
    names = columns["name"]
    rows = [{key: texts[at] for key, texts in columns.items()} for at in range(len(names))]
    known = {name.lower(): name for name in raw.ch_names} | {name: name for name in raw.ch_names}
    kinds, strangers = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True)), []
    for row in rows:
        name = known.get(row["name"]) or known.get(row["name"].lower())
        if name is None:
            strangers.append(row["name"])
            continue
        kind, unit = _plain(row.get("type", "")), row.get("units", "")
        if kind in _KINDS:
            kinds[name] = _KINDS[kind]
        elif not cells.is_missing(kind) and not kind.startswith("meg"):
            kinds[name] = "misc"
            details.warnings.append(f'{path.name} gives {name} the unknown type "{kind}": misc.')
        channel, applied = details.stored[name]
        # The file's own unit goes with its own numbers, so it stands.
        is_unstated = not microvolts_per(channel.unit) and not cm_per(channel.unit)
        if is_unstated and (microvolts_per(unit) or cm_per(unit)):
            details.stored[name] = (replace(channel, unit=unit), applied)
        if _plain(row.get("status", "")) == "bad" and name not in raw.info["bads"]:
            raw.info["bads"].append(name)
    retype(raw, kinds)
    if strangers:
        details.warnings.append(f"{path.name} lists {listing(strangers)}, which the file lacks.")


def retype(raw: mne.io.BaseRaw, kinds: dict[str, str]) -> None:
    old = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    changes = {name: kinds[name] for name, kind in old if kinds[name] != kind}
    # MNE refuses to retype a channel that a projector, such as an average reference, covers.
    projectors = raw.info["projs"][:]
    raw.info["projs"].clear()
    raw.set_channel_types(changes, on_unit_change="ignore")
    raw.info["projs"].extend(projectors)


def _apply_events(raw: mne.io.BaseRaw, path: Path) -> None:
    table = read_table(path, column="onset")
    if not table.lines:
        return
    columns, keys = _columns(table), list(map(_plain, table.names))
    timing = table.numbers([keys.index(key) for key in ("onset", "duration") if key in keys])
    labels = [columns[key] for key in ("trial_type", "value") if key in columns]
    sfreq, marks = raw.info["sfreq"], raw.annotations
    there = {each: at for at, each in enumerate(events_of(raw))}
    events, outside = [], 0
    for row, (onset, *length) in enumerate(timing.tolist()):
        text = next((each[row] for each in labels if not cells.is_missing(each[row])), "event")
        duration = length[0] if length and length[0] > 0 else 0.0
        if not 0 <= onset * sfreq < raw.n_times:
            outside += 1
        elif (known := there.get((round(onset * sfreq), text))) is not None:
            marks.duration[known] = max(marks.duration[known], duration)
        else:
            events.append((raw.first_time + onset, duration, text))
    if events:
        marks.append(*map(list, zip(*events, strict=True)))
    if outside:
        details_of(raw).warnings.append(
            f"{outside} events of {path.name} lie outside the recording, and were left out."
        )


def _apply_setup(raw: mne.io.BaseRaw, path: Path) -> None:
    details, text = details_of(raw), read_text(path).replace("\xa0", " ")
    try:
        setup = dict(json.loads(text))
    except (ValueError, TypeError, RecursionError) as error:
        details.warnings.append(f"{path.name} is not valid JSON ({error}), and is not used.")
        return
    if 0 < (line := cells.to_number(str(setup.get("PowerLineFrequency")), ".") or 0) < 1000:
        raw.info["line_freq"] = line
    if not cells.is_missing(reference := str(setup.get("EEGReference", "")).strip()):
        details.reference = UNREFERENCED if reference.lower() == "unreferenced" else reference
    for origin in MADE_UP:
        if caveats(origin)[0] in str(setup.get("TaskDescription")):
            details.origin = origin
