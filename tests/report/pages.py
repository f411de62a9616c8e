"""Reading a report back, as a person or a script would."""

import csv
from html.parser import HTMLParser

import pytest

from bci.report.finishing import finish_recording


def report_of(folder):
    finish_recording(folder, pytest.fail)
    return Page(folder)


def _rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.tags, self.links, self._texts = folder, set(), [], []
        self.feed((folder / "report.html").read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self._texts.append(data)

    def table(self, name):
        return _rows(self.folder / "tables" / f"{name}.tsv")

    def numbers(self, figure):
        return _rows(self.folder / "figures" / f"{figure}.tsv")

    def column(self, name, heading):
        return [float(row[heading].replace("n/a", "nan")) for row in self.table(name)]

    @property
    def figures(self):
        return {path.stem for path in self.folder.glob("figures/*.svg")}
