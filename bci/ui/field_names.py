"""What the screen calls each setting, so that no message shows the operator a key or a flag."""

import re
from functools import cache

from bci.settings import Settings
from bci.settings.tables import setting_fields

DECODER_FILE, DATA_FOLDER, PUBLISH = "--decoder", "--out", "--publish"
"""Fields that stand for a flag, as they are no settings."""

ON_SETUP_PAGE = {
    "source.spec": "Source",
    "source.brainflow.serial_port": "Serial port",
    "source.brainflow.mac_address": "Bluetooth address",
    "source.brainflow.serial_number": "Serial number",
    "source.brainflow.ip_address": "IP address",
    "source.brainflow.ip_port": "IP port",
    "source.brainflow.file": "Board’s file",
    "source.brainflow.master_board": "Original board",
    "subject": "Subject code",
    "decoder.preset": "Decoder",
    "workspace.axes": "Axes",
    "calibration.earlier": "Start with",
    DECODER_FILE: "Decoder file",
    "protocol.phases": "Phases",
    "eyes.seconds": "Eye block",
    "calibration.seconds": "Calibration",
    "practice.seconds": "Practice",
    "targets.task": "Task",
    "targets.runs": "Runs",
    "targets.seconds": "Each run",
    "targets.rest_seconds": "Rest between",
    "screen.monitor": "Monitor",
    "screen.width_cm": "Its width",
    "screen.display_delay": "Display delay",
    "screen.photodiode": "Photodiode",
    "texts": "Instructions",
    DATA_FOLDER: "Recordings in",
    PUBLISH: "Publish",
}
ON_CAP_PAGE = {
    **dict.fromkeys(("channels.names", "channels.map"), "Name"),
    **dict.fromkeys(("channels.eeg", "channels.eog", "channels.emg", "channels.misc"), "Type"),
    "channels.units": "Unit",
    "channels.reference": "Reference",
    "channels.bipolar": "EOG from pairs",
    "decoder.exclude": "Bad",
}
MORE_SETTINGS = "More settings"

_KEY_OF_FLAG = {
    "--source": "source.spec",
    "--preset": "decoder.preset",
    "--channels": "decoder.channels",
    "--unit": "source.unit",
    **{flag: flag for flag in (DECODER_FILE, DATA_FOLDER, PUBLISH)},
}
_REWORDED = {
    r"--channels or decoder\.channels": "decoder.channels",
    r"with:? `?bci resume(`| \"[^\"]*\")": "with “Resume” in the list of visits",
    r"with:? `?bci report(`| \"[^\"]*\")": "with “Report” in the list of visits",
    r"`bci resume`": "“Resume”",
    r"`bci sources`": "“Search again”",
    r"`bci calibrate` or a run": "a visit",
    r"another --bids folder": "another folder",
}
_FLAG = r"(?<![\w/\\\"'-])--[a-z]+(?:-[a-z]+)*"
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z`])")
_FOR_A_TERMINAL = re.compile(rf"{_FLAG}|`bci ")
_SPELT_OUT = {"sfreq": "sampling rate", "hz": "Hz", "emg": "EMG", "ip": "IP", "cm": "cm"}


def field_title(key: str) -> str:
    words = " ".join(_SPELT_OUT.get(word, word) for word in key.rpartition(".")[2].split("_"))
    return ON_SETUP_PAGE.get(key) or ON_CAP_PAGE.get(key) or words[0].upper() + words[1:]


def group_title(key: str) -> str:
    """Of its list under `MORE_SETTINGS`."""
    return key.partition(".")[0].capitalize() if "." in key else "Visit"


def keys_named_in(message: str) -> list[str]:
    found = (each["key"] for each in _mentions().finditer(message))
    return [_KEY_OF_FLAG.get(key, key) for key in found]


def in_screen_words(message: str) -> str:
    """Each setting gets its field's name. Advice that only a terminal can follow is left out."""
    for pattern, words in _REWORDED.items():
        message = re.sub(pattern, words, message)
    first, *others = _SENTENCE_END.split(_mentions().sub(_as_field, message))
    return " ".join([first, *(each for each in others if not _FOR_A_TERMINAL.search(each))])


def _as_field(mention: re.Match[str]) -> str:
    key = _KEY_OF_FLAG.get(mention["key"], mention["key"])
    title, value = f"“{field_title(key)}”", mention["value"]
    if key in ON_CAP_PAGE:
        title += " on the cap’s page"
    elif key not in ON_SETUP_PAGE:
        title += f" ({MORE_SETTINGS}, {group_title(key)})"
    if value is None:
        return title
    if key in ON_SETUP_PAGE and key.endswith("seconds") and value.isdigit():
        value = f"{int(value) / 60:.3g} min"  # as its field has it
    is_asked_for = mention.string[: mention.start()].lower().endswith("set ")
    return f"{title} {'to' if is_asked_for else 'at'} {value}"


@cache
def _mentions() -> re.Pattern[str]:
    """Not within a path or a quoted name, which are the user's own."""
    keys = [key for key, _ in setting_fields(Settings) if "." in key]
    names = "|".join(map(re.escape, [*keys, *_KEY_OF_FLAG]))
    return re.compile(
        rf"(?:[Tt]he setting |--set )?(?<![\w./\\\"-])`?(?P<key>{names})`?(?![\w/\\-]|\.\w)"
        r"(?:=(?P<value>\w+(?:\.\w+)?)`?)?"
    )
