"""Channel names and types: the one place where they are matched and guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from bci.errors import InputError, listing

VOLTAGE_TYPES = ("eeg", "eog", "emg", "ecg", "seeg", "ecog", "dbs", "bio")
"""The channel types that are given in µV."""
TYPE_SPELLINGS = {
    **{kind: kind for kind in (*VOLTAGE_TYPES, "stim", "misc")},
    **dict.fromkeys(("trigger", "trg", "trig", "marker", "markers", "event", "status"), "stim"),
    **dict.fromkeys(("heog", "veog"), "eog"),
    "ekg": "ecg",
}
"""From what streams and files call a type, in lower case, to MNE's name for it."""
UNREFERENCED = "none"
"""The reference of an amplifier that leaves it to the reader to subtract one, as BioSemi's do."""

_OLD_10_20 = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_PREFIX = re.compile(r"^EEG[\s_:.-]*(?=[A-Z])")
_REFERENCE = re.compile(r"\s*[-_:]\s*(REF|LE|AR|AVG|CAR|A1|A2|M1|M2|A1A2|A12)$")
_TWIN = re.compile(r"(.+)[#-]([2-9]|[1-9]\d)")
_SITE = re.compile(
    r"(N|FP|AF[PF]?|FF[CT]|F[CT]{0,2}|C|T|CCP|TTP|[CT]PP?|P|PPO|POO?|OI?|I)(Z|([1-9]|10)H?)"
    r"|[AM][12]"
)
_MAKERS_PREFIX = re.compile(r"^(RAW|POL|EXG|(CH|E)?\s?\d+)[\s_:.-]+")
_PAIR = re.compile(r"([A-Z0-9]+)[\s.]*[-_:/(]\s*([A-Z(][^#]*?)\)?(#\d+)?")
_HIGHEST_SITE = {"A": 2, "M": 2, "I": 2, "C": 6, "F": 10, "T": 10, "P": 10, "O": 10}
_LARGE_CAP = 30
_STRAY_SITES = 3
"""With more than these among a maker's numbers, somebody has named the sites on purpose."""
_COUNTER = re.compile(r"^(COUNTER|(SAMPLE|PACKET|PACKAGE)\W?_?(COUNT|INDEX|NUM)|ADC_SEQUENCE)")
_TYPE_PATTERNS = (
    ("misc", re.compile(r"^(CQ|EQ|HSI|MOT|POW|PM|DELTA|THETA|ALPHA|BETA|GAMMA)[._ ]")),
    ("misc", re.compile(r"^(MARKER|EVENT).?(INDEX|TYPE|DATE|DURATION|TIME)")),
    ("misc", re.compile(r"TIME.?STAMP|QUALITY|IMPED|_CQ$|^(RAW.?CQ|INTERPOLATE|VALID|HEADBAND)")),
    ("misc", _COUNTER),
    ("eog", re.compile(r"EOG|^[HV]EO[LRU]?$")),
    ("emg", re.compile(r"EMG")),
    ("ecg", re.compile(r"E[CK]G")),
    ("stim", re.compile(r"^(TRIG|TRG|STI\b|STI\d|STIM|STATUS|(HARDWARE.?)?MARKER|EVENT)")),
    ("misc", re.compile(r"^(ACC|GYRO|AUX|TIME|BATTERY|GSR|RESP|TEMP|PPG|PLET|SPO2|PULSE|PHOTIC)")),
    ("misc", re.compile(r"^(MAGNETO|ADC_STATUS|ERG\d)")),
)


@lru_cache(maxsize=8192)
def channel_key(name: str) -> str:
    """What two spellings of one site share: `EEG Fc5.-REF` and `FC5` both give `FC5`.

    The second of two like labels is `C3#2` live and `C3-2` in a file. Both give `C3#2`.
    """
    key = name.upper().strip(" .\t\0\xa0")
    key, number = twin.groups() if (twin := _TWIN.fullmatch(key)) else (key, "")
    key = _REFERENCE.sub("", _PREFIX.sub("", key)).strip(" .")
    return _OLD_10_20.get(key, key) + (number and f"#{number}")


def channel_keys(names: Sequence[str]) -> list[str]:
    """As `channel_key`, with what only the whole cap shows.

    That is a reference that the names share (`C3-Cz`, `C4-Cz`), a maker's prefix (`RAW_TP9`),
    and twins as MNE numbers them (`C3-0`, `C3-1`).
    """
    keys = [_without_makers_prefix(channel_key(name)) for name in _twins_from_one(names)]
    if reference := shared_reference(names):
        for index, pair in enumerate(map(_PAIR.fullmatch, keys)):
            if pair and pair[2] == reference:
                keys[index] = channel_key(pair[1]) + (pair[3] or "")
    return keys


def site_keys(names: Sequence[str]) -> list[str]:
    """Each channel's 10-05 site in capitals, and nothing for a channel that names none."""
    keys = channel_keys(names)
    banks = numbered_banks(keys)
    return [
        key if _SITE.fullmatch(key) and key.rstrip("0123456789") not in banks else ""
        for key in keys
    ]


def numbered_banks(names: Sequence[str]) -> set[str]:
    """The letters under which a maker counts electrodes, as BioSemi's A1 to D32.

    There C3 is the third of bank C, and not the site of that name.
    """
    matches = (re.fullmatch(r"([A-Z])([0-9]{1,3})", channel_key(name)) for name in names)
    beyond = Counter(
        each[1] for each in matches if each and int(each[2]) > _HIGHEST_SITE.get(each[1], 999)
    )
    return {letter for letter, count in beyond.items() if count > 1}


def shared_reference(names: Sequence[str]) -> str:
    """What most names of the form `C3-Cz` end in, in capitals. Nothing for a bipolar chain."""
    pairs = (_PAIR.fullmatch(_PREFIX.sub("", name.upper().strip(" ."))) for name in names)
    seconds = Counter(pair[2] for pair in pairs if pair and _SITE.fullmatch(pair[1]))
    second, count = seconds.most_common(1)[0] if seconds else ("", 0)
    is_shared = count > 1 and 2 * count > seconds.total()
    return second if is_shared and guess_type(second) == "eeg" else ""


def _without_makers_prefix(key: str) -> str:
    rest = channel_key(_MAKERS_PREFIX.sub("", key))
    return rest if _SITE.fullmatch(rest) else key


def _twins_from_one(names: Sequence[str]) -> list[str]:
    given = set(names)
    renamed = []
    for name in names:
        stem, _, number = name.rpartition("-")
        if re.fullmatch("[0-9]{1,2}", number) and {f"{stem}-0", f"{stem}-1"} <= given:
            name = f"{stem}#{int(number) + 1}" if int(number) else stem
        renamed.append(name)
    return renamed


def distinct_names(labels: Sequence[str], mark: str) -> list[str]:
    """Every name once: a second `C3` gets `mark` and a 2, and a blank one `Ch` and its number."""
    taken: dict[str, None] = {}
    uses: dict[str, int] = {}
    for number, given in enumerate(labels, 1):
        name = stem = given if given.strip() else f"Ch{number}"
        while name in taken:
            uses[stem] = uses.get(stem, 1) + 1
            name = f"{stem}{mark}{uses[stem]}"
        taken[name] = None
    return list(taken)


def reference_warnings(reference: str) -> list[str]:
    """Of a stream or a file with this reference, where the settings choose no other."""
    unreferenced = (
        "The amplifier has subtracted no reference, so what all electrodes share is still in the "
        'EEG. Set channels.reference to some channels, or to "average".'
    )
    return [unreferenced] if reference == UNREFERENCED else []


def unpadded(channel: str) -> str:
    """Without the dots that some files pad a name with."""
    return channel.strip(". ") or channel


def guess_type(name: str) -> str:
    """The MNE channel type that a name suggests, and `eeg` where it suggests none."""
    key = channel_key(name)
    return next((kind for kind, pattern in _TYPE_PATTERNS if pattern.search(key)), "eeg")


def is_counter(name: str) -> bool:
    """Whether the name is that of a device's count of its samples or packets."""
    return bool(_COUNTER.match(channel_key(name)))


def holds_codes(name: str, kind: str) -> bool:
    """Whether it is a trigger or a counter, whose whole numbers are never scaled."""
    return kind == "stim" or (kind == "misc" and is_counter(name))


def find_channel(wanted: str, available: Sequence[str], among: Sequence[str] = ()) -> int | None:
    """The index of a channel. Its exact spelling wins over another spelling.

    `among` are the names that `wanted` comes with, which may show how to read it.
    """
    matches = _places(wanted, available)
    key = channel_key(wanted)
    matches = matches or _places(key, [channel_key(name) for name in available])
    matches = matches or _places(key, channel_keys(available))
    if not matches and wanted in among:
        key = channel_keys(among)[among.index(wanted)]
        matches = _places(key, [channel_key(name) for name in available])
    if len(matches) > 1:
        raise InputError(
            f"{wanted} could be {listing(available[index] for index in matches)}. "
            "Give one of them another name with channels.map."
        )
    return matches[0] if matches else None


def find_site(site: str, available: Sequence[str]) -> int | None:
    """The channel that lies at a 10-05 site, and not one that only happens to have its name."""
    index = find_channel(site, available)
    is_numbered = channel_key(site).rstrip("0123456789") in numbered_banks(available)
    return None if is_numbered else index


def find_sensors(
    sensors: Sequence[str], eeg: Sequence[str], spares: Sequence[str] = ()
) -> dict[str, int]:
    """Where a preset's sensors are among EEG channels. With under half of them, its spares too.

    None is there on a cap that has numbers in place of sites. One such as EGI's still has a Cz,
    and a fit must not fall to that alone.
    """
    are_sites = all(site_keys(sensors))  # or else they are this cap's own labels

    def found(names: Sequence[str]) -> dict[str, int]:
        places = ((find_site if are_sites else find_channel)(name, eeg) for name in names)
        return {name: at for name, at in zip(names, places, strict=True) if at is not None}

    own = found(sensors)
    if are_sites and len(own) <= _STRAY_SITES and len(eeg) >= _LARGE_CAP and _is_numbered(eeg):
        return {}
    return own | found(spares) if 0 < len(own) < len(sensors) / 2 else own


def _is_numbered(names: Sequence[str]) -> bool:
    return 4 * sum(map(bool, site_keys(names))) < len(names)


def why_no_sites(names: Sequence[str]) -> str:
    """For a message: what keeps these labels from being 10-20 sites, or nothing."""
    pairs = [pair for pair in map(_PAIR.fullmatch, channel_keys(names)) if pair]
    if sum(bool(_SITE.fullmatch(each[1]) and _SITE.fullmatch(each[2])) for each in pairs) > 1:
        return "The channels are bipolar pairs, with no reference in common."
    if numbered_banks(names) or _is_numbered(names):
        return "The labels are a maker's own numbering, not 10-20 sites: channels.map renames them."
    return ""


def _places(wanted: str, names: Sequence[str]) -> list[int]:
    return [index for index, name in enumerate(names) if name == wanted]


def require_channels(
    wanted: Sequence[str], available: Sequence[str], *, user: str, holder: str, fix: str
) -> list[int]:
    """The indices of `wanted`, or an error that says what `user` needs and `holder` lacks."""
    found = [find_channel(name, available, wanted) for name in wanted]
    missing = [name for name, index in zip(wanted, found, strict=True) if index is None]
    if missing:
        raise InputError(
            f"{user} needs {listing(missing, most=64)}, which {holder} lacks. "
            f"It has {listing(available, most=32)}. {fix}"
        )
    return [index for index in found if index is not None]
