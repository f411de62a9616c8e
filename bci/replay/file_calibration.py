"""Fitting a decoder to files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import TypeAlias

import mne

from bci.calibration import calibration
from bci.calibration.file_cues import CuedFile, observe_cued_files, parse_cues
from bci.calibration.file_observation import observe_file
from bci.calibration.joining import joined
from bci.channels import reference_warnings
from bci.decoding.decoder import Decoder
from bci.decoding.methods import method_for
from bci.decoding.observation import Observation
from bci.errors import InputError, listing
from bci.formats.blocks import Progress
from bci.formats.details import details_of, made_up_warnings
from bci.formats.positions import read_positions
from bci.formats.reading import open_recording
from bci.formats.survey import with_triggers_marked
from bci.recording.folder import CONFIG, XDF
from bci.recording.recording import Recording
from bci.replay.visit_fit import calibrate_again
from bci.settings import Settings
from bci.settings.loading import load_settings
from bci.settings.overrides import as_overrides

RunData: TypeAlias = str | Path | mne.io.BaseRaw
Renaming: TypeAlias = str | Mapping[str, str]


def calibrate(
    recordings: RunData | Sequence[RunData],
    *,
    preset: str | None = None,
    kinematics: str | Sequence[str] = (),
    cues: Renaming | Sequence[Renaming] = (),
    cue_seconds: float | None = None,
    channels: str | Sequence[str] = (),
    settings: Mapping[str, object] | None = None,
) -> Decoder:
    """Fit a decoder to one person's runs, as `bci calibrate` does.

    - `recordings` is a path or an MNE Raw, or a list of them. None is changed.
    - `preset` is `paper` (the default), `fast`, `rhythm`, `hybrid` or a plug-in's name.
    - `kinematics` names the position channels, in cm. Without it, the fit is on the annotations
      `left`, `right`, `top`, `bottom` and `rest`.
    - `cues` renames other annotations, as in `{"T1": "left", "T2": "right", "T0": "rest"}`. Give
      a list of such tables, one a recording, where a label's meaning changes between them.
    - `cue_seconds` is the length of a cue, for annotations that have no duration.
    - `channels` are the decoder's inputs, in place of the preset's sensors.
    - `settings` are the keys of `--set`, as in `{"channels.eog": ["VEOG"]}`.

    The result's `calibration` holds the scores, chance levels, verdicts and warnings. Its
    `stream(sfreq)` runs it, and `save(path)` stores it. Raises `InputError` on unusable input.
    """
    given = dict(settings or {})
    if preset is not None:
        given["decoder.preset"] = preset
    if len(channels):
        given["decoder.channels"] = _names(channels)
    return calibrate_files(
        [recordings] if isinstance(recordings, RunData) else list(recordings),
        _names(kinematics),
        load_settings(None, as_overrides(given)),
        cues=[cues] if isinstance(cues, str | Mapping) else cues,
        cue_seconds=cue_seconds,
    )


def calibrate_files(
    files: Sequence[RunData],
    axes: Sequence[str],
    settings: Settings,
    *,
    cues: Sequence[Renaming] = (),
    cue_seconds: float | None = None,
    positions: Sequence[Path] = (),
    time_column: str | None = None,
    sfreq: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    progress: Progress | None = None,
) -> Decoder:
    """On the path in the channels `axes`, or else on cues."""
    _check_request(len(files), axes, cues, cue_seconds, positions)
    method_for(settings.decoder)
    is_our_own = not (cues or positions) and [axis.lower() for axis in axes] in ([], ["x", "y"])
    if is_our_own and len(files) == 1 and (folder := _visit_folder(files[0])):
        # By replay, so that it is the very fit that the run made.
        recording = Recording(folder)
        decoder = calibrate_again(recording, settings)
        return _warning_of(decoder, made_up_warnings(recording.info.origin))

    names = [_name_of(file, number) for number, file in enumerate(files, 1)]
    stream = stream or settings.source.stream
    unit = unit or (None if settings.source.unit == "auto" else settings.source.unit)
    raws = [
        file
        if isinstance(file, mne.io.BaseRaw)
        else with_triggers_marked(
            open_recording(file, sfreq=sfreq, unit=unit, stream=stream, progress=progress)
        )
        for file in files
    ]
    runs: list[Observation] = []
    warnings: list[str] = []
    if axes:
        for raw, table in zip_longest(raws, positions):
            position = read_positions(raw, axes, table, time_column)
            runs.append(observe_file(raw, position, axes, settings, progress))
            del position
    else:
        tables = [parse_cues(each) if isinstance(each, str) else each for each in cues] or [{}]
        cued = map(CuedFile, names, raws, tables * (len(raws) // len(tables)))
        runs, warnings = observe_cued_files(list(cued), settings, cue_seconds, progress)
    observation, unshared = joined(runs, names)
    of_files = [
        text if len(raws) == 1 else f"{name}: {text}"
        for name, details in zip(names, map(details_of, raws), strict=True)
        for text in (
            *made_up_warnings(details.origin),
            *details.warnings,
            *([] if settings.channels.reference else reference_warnings(details.reference)),
        )
    ]
    del raws, runs  # the fit needs the memory
    decoder = calibration.calibrate(observation, settings)
    return _warning_of(decoder, [*of_files, *warnings, *unshared])


def _check_request(
    files: int,
    axes: Sequence[str],
    cues: Sequence[Renaming],
    cue_seconds: float | None,
    positions: Sequence[Path],
) -> None:
    if not files:
        raise InputError("There is nothing to calibrate on. Give one recording or more.")
    if len(axes) > 3 or len({axis.lower() for axis in axes}) < len(axes):
        raise InputError(
            f"--kinematics takes one to three different names, as in x,y, but got {listing(axes)}."
        )
    if axes and (cues or cue_seconds is not None):
        raise InputError("A fit is on a path or on cues. Give --kinematics or --cues, not both.")
    if positions and not axes:
        raise InputError("--positions needs --kinematics, to name the table's columns.")
    if len(positions) not in (0, files):
        raise InputError(
            f"There are {files} files and {len(positions)} tables. Give --positions once for each "
            "file, in their order."
        )
    if len(cues) not in (0, 1, files):
        raise InputError(
            f"--cues is given {len(cues)} times for {files} files. Give it once for all, or once "
            "for each file, in their order."
        )


def _visit_folder(file: RunData) -> Path | None:
    if not isinstance(file, str | Path):
        return None
    path = Path(file).expanduser()
    folder = path.parent if path.name == XDF else path
    return folder if (folder / CONFIG).is_file() else None


def _name_of(file: object, number: int) -> str:
    if isinstance(file, str | Path):
        return str(file)
    if not isinstance(file, mne.io.BaseRaw):
        raise InputError(
            f"A recording is a path or an MNE Raw, but got {type(file).__name__}. "
            "mne.io.RawArray makes a Raw of an array."
        )
    return f"Recording {number}"


def _names(given: str | Sequence[str]) -> list[str]:
    parts = given.split(",") if isinstance(given, str) else given
    return [name.strip() for name in parts if name.strip()]


def _warning_of(decoder: Decoder, warnings: Sequence[str]) -> Decoder:
    result = {**decoder.calibration, "warnings": [*warnings, *decoder.calibration["warnings"]]}
    return replace(decoder, calibration=result)
