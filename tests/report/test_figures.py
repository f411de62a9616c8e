"""The layout of every figure, and the numbers beside it."""

from bci.recording.recording import Recording
from bci.recording.summary import summarise
from bci.report.document import Chart
from bci.report.figure_numbers import numbers_of
from bci.report.findings import find
from bci.report.run import run_document
from bci.report.style import panels
from tests.report.layout import layout_faults


def document_of(folder):
    recording = Recording(folder)
    return run_document(recording, find(recording, summarise(recording)))


def test_every_figure_is_fit_for_a_paper_and_has_its_numbers(cued, reported):
    for document in map(document_of, (cued, reported)):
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
