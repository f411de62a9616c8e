"""Fitting a decoder to a file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bci.calibration.calibration import calibrate
from bci.calibration.file_observation import observe_file
from bci.decoding.decoder import Decoder
from bci.errors import InputError, listing
from bci.formats.details import details_of, made_up_warnings
from bci.formats.positions import read_positions
from bci.formats.reading import read_recording
from bci.recording.folder import CONFIG, XDF
from bci.recording.recording import Recording
from bci.replay.result import calibrate_again
from bci.settings import Settings


def calibrate_file(
    file: Path,
    axes: Sequence[str],
    settings: Settings,
    *,
    positions: Path | None = None,
    time_column: str | None = None,
    sfreq: float | None = None,
    unit: str | None = None,
) -> Decoder:
    if not 1 <= len(axes) <= 3 or len({axis.lower() for axis in axes}) < len(axes):
        raise InputError(
            f"--kinematics takes one to three different names, as in x,y, but got {listing(axes)}."
        )
    folder = file.parent if file.name == XDF else file
    names_our_cursor = positions is None and [axis.lower() for axis in axes] == ["x", "y"]
    if names_our_cursor and (folder / CONFIG).is_file():
        # By replay, so that it is the very fit that the run made.
        recording = Recording(folder)
        decoder = calibrate_again(recording, settings)
        return _warning_of(decoder, made_up_warnings(recording.info.origin))
    raw = read_recording(file, sfreq=sfreq, unit=unit)
    position = read_positions(raw, axes, positions, time_column)
    warnings = [*made_up_warnings(details_of(raw).origin), *details_of(raw).warnings]
    decoder = calibrate(observe_file(raw, position, axes, settings), settings)
    return _warning_of(decoder, warnings)


def _warning_of(decoder: Decoder, warnings: Sequence[str]) -> Decoder:
    result = {**decoder.calibration, "warnings": [*warnings, *decoder.calibration["warnings"]]}
    return replace(decoder, calibration=result)
