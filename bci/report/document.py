"""What a report is made of, and writing it as one page that opens offline."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from bci.errors import BciError, InputError
from bci.files import replace_file
from bci.formats.text.tsv import write_tsv
from bci.jsontext import plain
from bci.recording.folder import REPORT
from bci.report.figure_numbers import numbers_of
from bci.report.style import to_svg

TABLES, FIGURES = "tables", "figures"
NO_VALUE = "–"


@dataclass(frozen=True)
class Table:
    name: str
    """Of its file, without the ending."""
    caption: str
    rows: Sequence[Mapping[str, object]]
    """The keys are the headings. The TSV keeps every digit."""
    formats: Mapping[str, str] = field(default_factory=dict)
    """How the page shows a column's numbers, such as `.0%`. Without one, `.2f`."""
    folded: bool = False
    """The reader opens it with a click."""
    row_formats: Sequence[Mapping[str, str]] = ()
    """One for each row, where rows differ in their units. They win over `formats`."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(key for row in self.rows for key in row))

    @property
    def numeric_columns(self) -> set[str]:
        texts = {key for row in self.rows for key in row if isinstance(row[key], str | bool)}
        return set(self.columns) - texts

    def shown(self, row: int, column: str) -> str:
        formats = {**self.formats, **(self.row_formats[row] if self.row_formats else {})}
        return shown(self.rows[row].get(column), formats.get(column, ".2f"))


@dataclass(frozen=True)
class Chart:
    name: str
    """Of its file, without the ending."""
    caption: str
    figure: Figure
    folded: bool = False


@dataclass(frozen=True)
class Missing:
    """Stands where a part of a section cannot be made."""

    reason: str


@dataclass(frozen=True)
class Answer:
    question: str
    text: str


Block = str | Answer | Table | Chart | Missing
"""A text is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block] = ()
    reason: str | None = None
    """Why it cannot be made."""


@dataclass(frozen=True)
class Document:
    title: str
    conclusion: Sequence[Block]
    sections: Sequence[Section]
    subtitle: str = ""
    notices: Sequence[str] = ()
    """What the reader must know before any number, such as that the data are simulated."""


def shown(value: object, form: str = ".2f") -> str:
    """A value as the page shows it. What was not measured is a dash."""
    value = plain(value)
    if value is None:
        return NO_VALUE
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, f"z{form}").replace("-", "−")
    return str(value)


def attempt(title: str, blocks: Callable[[], Iterable[Block]]) -> Section:
    """A section of what `blocks` gives. An `InputError` ends it, and is shown as the reason."""
    made: list[Block] = []
    try:
        for block in blocks():
            made.append(block)
    except InputError as error:
        if not made:
            return Section(title, reason=str(error))
        made.append(Missing(str(error)))
    return Section(title, made)


def write_document(document: Document, folder: Path) -> Path:
    """Writes `report.html`, `tables/NAME.tsv` and `figures/NAME.svg` with its `.tsv`."""
    blocks = [*document.conclusion, *(each for part in document.sections for each in part.blocks)]
    tables = [each for each in blocks if isinstance(each, Table)]
    charts = [each for each in blocks if isinstance(each, Chart)]
    for named in (tables, charts):
        if len({each.name for each in named}) < len(named):
            raise ValueError(f"Two files would share a name: {[each.name for each in named]}")
    drawings = {chart.name: to_svg(chart.figure) for chart in charts}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bci.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        document=document,
        # As images, the drawings cannot run anything or clash in their ids.
        images={name: base64.b64encode(svg).decode() for name, svg in drawings.items()},
        kind=lambda block: type(block).__name__,
    )
    replace_file(folder / REPORT, page.encode(errors="replace"))
    for name, svg in drawings.items():
        replace_file(folder / FIGURES / f"{name}.svg", svg)
    for chart in charts:
        write_tsv(folder / FIGURES / f"{chart.name}.tsv", numbers_of(chart.figure))
    _write_tables(tables, folder / TABLES)
    return folder / REPORT


def _write_tables(tables: Sequence[Table], folder: Path) -> None:
    for table in tables:
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise BciError(f"Cannot make {folder}: {error.strerror}. Clear that place.") from error
        write_tsv(folder / f"{table.name}.tsv", table.rows)
