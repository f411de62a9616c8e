"""The report of a calibration on cues, and the layout of every figure."""

import csv

import numpy as np
import pytest

from bci.analysis.confusion import confusion_of
from bci.decoding.cues import Cue
from bci.recording.recording import Recording
from bci.recording.summary import summarise
from bci.report.document import Chart, write_document
from bci.report.figure_numbers import numbers_of
from bci.report.findings import find
from bci.report.run import run_document
from bci.report.style import panels
from tests.report.layout import layout_faults
from tests.report.pages import Page
from tests.runs import record


def document_of(folder):
    recording = Recording(folder)
    return run_document(recording, find(recording, summarise(recording)))


@pytest.fixture(scope="module")
def cued(tmp_path_factory):
    """Rhythms alone, on one axis, and then two tasks."""
    folder = tmp_path_factory.mktemp("cued") / "run"
    protocol = ("protocol.phases=cues:144,pursuit:10,two_targets:10", "workspace.axes=x")
    subject = ("simulation.strength=0", "simulation.rhythms=1", "simulation.sfreq=100")
    record(folder, "decoder.preset=rhythm", "decoder.channels=[]", *protocol, *subject)
    document = document_of(folder)
    write_document(document, folder)
    return folder, document


def numbers(folder, figure):
    with (folder / "figures" / f"{figure}.tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_the_methods_describe_a_fit_on_cues_and_not_one_on_a_path(cued):
    text = (cued[0] / "report.html").read_text("utf-8")
    assert "refits to 99 shuffles of the cues" in text and "mu and beta rhythms" in text
    assert "circular shifts of the path" not in text and "filter bank" not in text


def test_the_planted_rhythms_show_over_the_opposite_hand(cued):
    folder, _ = cued
    for cue, site in (("Left hand (left)", "C4"), ("Right hand (right)", "C3")):
        mu = [
            r for r in numbers(folder, "power_on_the_scalp") if (r["Row"], r["Map"]) == ("mu", cue)
        ]
        lowest = min(mu, key=lambda row: float(row["Value"]))
        assert lowest["Channel"] == site and float(lowest["Value"]) < -25
        course = [
            (float(row["x"]), float(row["y"]))
            for row in numbers(folder, "power_over_time")
            if row["Series"] == cue and row["Panel"].startswith(f"{site}: mu")
        ]
        before, after = (
            [y for x, y in course if wanted(x)] for wanted in ((0.0).__gt__, (1.0).__lt__)
        )
        assert np.mean(after) < np.mean(before) - 20
    squares = numbers(folder, "r_squared")
    best = max(squares, key=lambda row: float(row["r²"]))
    assert best["Channel"] in ("C3", "C4") and float(best["r²"]) > float(best["Chance"])
    far = [row for row in squares if row["Channel"][0] in "OA"]
    assert far and all(float(row["r²"]) < float(row["Chance"]) for row in far)
    mu = {
        r["Channel"]: float(r["Value"])
        for r in numbers(folder, "rhythm_patterns")
        if "mu" in r["Map"]
    }
    assert (min(mu, key=mu.get), max(mu, key=mu.get)) == ("C3", "C4")


def test_cues_get_their_own_measures_and_each_task_its_own_score(cued):
    page = Page(cued[0])
    left, right = page.table("confusion")[:2]
    assert float(left["To the left (%)"]) > 50 < float(right["To the right (%)"])
    results = {row["Measure"]: row for row in page.table("results")}
    assert "Cues that went the right way (%), x" in results and "Calibration r, x" not in results
    assert {row["Published"] for row in results.values()} == {"n/a"}
    assert [row["Score"] for row in page.table("tasks")] == ["Time on target", "Hit rate"]
    assert "weights" not in page.figures


def test_the_confusion_counts_sides_and_stillness():
    names = ["left", "left", "right", "top", "bottom", "rest", "rest"]
    outputs = [(-2, 1), (2, 0), (2, -1), (0.1, 2), (0, -0.5), (0.2, 0), (0, 3)]
    cues = [Cue(name, 100 * index, 100 * index + 100) for index, name in enumerate(names)]
    confusion = confusion_of(cues, np.repeat(outputs, 100, axis=0), ("x", "y"))
    assert confusion.asked == confusion.went == ["left", "right", "bottom", "top", "rest"]
    expected = [[1, 1, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 0, 0, 1], [0, 0, 0, 1, 0], [0, 0, 0, 1, 1]]
    assert confusion.counts.tolist() == expected


def test_every_figure_is_fit_for_a_paper_and_has_its_numbers(cued, reported):
    for document in (cued[1], document_of(reported)):
        charts = [
            b for section in document.sections for b in section.blocks if isinstance(b, Chart)
        ]
        assert len(charts) >= 4
        for chart in charts:
            assert layout_faults(chart.figure) == [], chart.name
            assert numbers_of(chart.figure), chart.name


def test_the_layout_check_finds_what_it_is_for():
    with panels() as (figure, (axes,)):
        axes.set(xlabel="Time", ylabel="Power (dB)")
        for x, text in ((0.5, "one"), (0.5, "two"), (1, "far too long to fit")):
            axes.text(x, 0.5, text)
    assert len(layout_faults(figure)) == 3


def test_a_figures_numbers_are_the_points_that_it_draws():
    with panels() as (figure, (axes,)):
        axes.errorbar([1], [10], [2], label="Rate")
        axes.axhline(73, label="Published")
        axes.bar(["x"], [4], label="r")
    rows = [(row["Series"], row["y"]) for row in numbers_of(figure)]
    ends = "Rate, ends of its bar"
    assert rows == [("Rate", 10), (ends, 8), (ends, 12), ("r x", 4), ("Published", 73)]
