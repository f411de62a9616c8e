"""The CSV files of headsets' own programs: which columns are electrodes, and what goes unsaid."""

import re
from dataclasses import dataclass

from bci.errors import InputError
from bci.formats.text.tables import TextTable


@dataclass(frozen=True)
class HeadsetExport:
    program: str
    sign: str
    """Columns that only this program writes, as a pattern for the names joined by commas."""
    electrodes: str
    """The pattern of their names. They are in µV, and no other column is EEG."""
    fix: str
    """What to do where the export holds no raw EEG."""
    rates: tuple[float, ...]
    """Those of its headsets."""

    def rate_near(self, measured: float) -> float | None:
        nearest = min(self.rates, key=lambda rate: abs(rate - measured))
        return nearest if abs(measured / nearest - 1) < 0.05 else None

    def has_electrode(self, name: str) -> bool:
        return bool(re.fullmatch(self.electrodes, name, re.IGNORECASE))

    def refusal(self, table: TextTable, cause: str) -> InputError:
        return InputError(f"{table.path} is from {self.program}, and {cause}. {self.fix}")


_SITE = r"[A-Z]{1,3}(\d{1,2}|z)h?"
_EXPORTS = (
    HeadsetExport(
        "EmotivPRO",
        r"EEG\.(Counter|Interpolated)|(^|,)(POW|PM|MOT)\.",
        rf"EEG\.{_SITE}",
        "Export it again with its EEG, as CSV or EDF.",
        (128.0, 256.0),
    ),
    HeadsetExport(
        "Mind Monitor",
        r"(Delta|RAW)[_ ]TP9",
        rf"RAW[_ ]{_SITE}",
        'Record with its "Recording Interval" set to Constant.',
        (256.0, 220.0),
    ),
    HeadsetExport(
        "muselsl", r"^timestamps,TP9,AF7,AF8,TP10", _SITE, "Record its EEG stream.", (256.0,)
    ),
    HeadsetExport(
        "the Unicorn Recorder",
        r"Validation ?Indicator",
        rf"EEG ?\d|{_SITE}",
        "Record its EEG channels.",
        (250.0,),
    ),
)
_TESTBENCH = re.compile(r"\blabels: ?COUNTER INTERPOLATED", re.IGNORECASE)


def headset_export(table: TextTable) -> HeadsetExport | None:
    heading = ",".join(table.names)
    export = next((each for each in _EXPORTS if re.search(each.sign, heading, re.IGNORECASE)), None)
    if export and not any(map(export.has_electrode, table.names)):
        raise export.refusal(table, "holds no raw EEG")
    return export


def refuse_testbench(head: bytes, path: object) -> None:
    """Its one line of details stands in place of a header."""
    if _TESTBENCH.search(head.decode("latin-1").replace("\0", "")):
        raise InputError(
            f"{path} is a CSV export of Emotiv's TestBench, which bci does not read. "
            "Open the EDF file that it was made from."
        )
