"""The runs of PhysioNet's EEG Motor Movement/Imagery Dataset, as a lab's own cued files."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from bci.calibration.calibration import select
from bci.calibration.file_cues import CuedFile, observe_cued_files
from bci.calibration.joining import joined
from bci.decoding.observation import Observation, TrainingData
from bci.decoding.rhythm.prior import shipped_prior
from bci.errors import InputError
from bci.formats.reading import read_recording
from bci.settings import Settings
from bci.settings.loading import load_settings

IMAGINED_HANDS = (4, 8, 12)
"""The runs in which the left or the right fist is imagined."""

_NAME = re.compile(r"(S\d{3})R(\d\d)", re.IGNORECASE)
_FIRST_CUED_RUN = 3
_PRESET = "decoder.preset=rhythm"

Runs = dict[int, Path]


def people_in(folder: Path) -> dict[str, Runs]:
    """The cued runs of everyone who has the three of imagined hands."""
    people: dict[str, Runs] = {}
    for file in sorted(folder.glob("*.[eE][dD][fF]")):
        if (name := _NAME.fullmatch(file.stem)) and int(name[2]) >= _FIRST_CUED_RUN:
            people.setdefault(name[1].upper(), {})[int(name[2])] = file
    people = {name: runs for name, runs in people.items() if set(IMAGINED_HANDS) <= set(runs)}
    if not people:
        raise InputError(
            f"{folder} holds nobody's runs 4, 8 and 12 of eegmmidb. Download them from PhysioNet, "
            "and keep their names, as in S001R04.edf."
        )
    return people


def cued_files(runs: Runs, numbers: Sequence[int]) -> list[CuedFile]:
    """Runs 3 and 4 are of one fist, 5 and 6 of both fists or both feet, and so on in turn."""
    files = []
    for number in numbers:
        first, second = ("left", "right") if number % 4 in (3, 0) else ("top", "bottom")
        cues = {"T0": "rest", "T1": first, "T2": second}
        files.append(CuedFile(str(runs[number]), read_recording(runs[number]), cues))
    return files


def settings_without(person: str) -> Settings:
    """Those of `rhythm`, with this person out of its prior if they are in it."""
    without = json.dumps([person] if person in shipped_prior().people else [])
    return load_settings(None, [_PRESET, "seed=0", f"decoder.options.prior_without={without}"])


def observation_of(files: Sequence[CuedFile], settings: Settings) -> Observation:
    runs, _ = observe_cued_files(files, settings)
    return joined(runs, [file.name for file in files])[0]


def training_data(files: Sequence[CuedFile], sites: Sequence[str]) -> TrainingData:
    settings = load_settings(None, [_PRESET, f"decoder.channels={','.join(sites)}"])
    return select(observation_of(files, settings), settings).data
