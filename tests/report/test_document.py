from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest

from bci.analysis.sources import Sloreta
from bci.errors import InputError
from bci.report.brain import brain_figure
from bci.report.document import Chart, Document, Missing, Section, Table, attempt, write_document
from bci.report.scalp import MapRow, scalp_figure
from bci.report.style import panels, to_svg
from bci.simulation.head import CAP
from tests.report.pages import Page

ODD = r"<script>x</script> $\oops$ {{ 1 }} & 脳"


def drawing(title):
    with panels() as (figure, (axes,)):
        axes.plot([0, 1])
        axes.set_title(title)
    return figure


def test_a_users_text_stays_text_and_the_page_needs_nothing_else(tmp_path):
    table = Table("odd", ODD, [{ODD: ODD, "r": 0.12345}, {"r": np.nan}])
    sections = [
        Section(ODD, [table, Chart("odd", ODD, drawing(f"{ODD}\x01"))]),
        Section("B", reason=ODD),
    ]
    write_document(Document(ODD, [ODD], sections, ODD, [ODD]), tmp_path / "new")
    page = Page(tmp_path / "new")
    assert "script" not in page.tags
    assert page.text.count(ODD) == 12
    assert "0.12 – –" in page.text
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert page.table("odd") == [{ODD: ODD, "r": "0.12345"}, {ODD: "n/a", "r": "n/a"}]
    assert ODD in "".join(ElementTree.parse(tmp_path / "new/figures/odd.svg").getroot().itertext())


def test_a_section_keeps_what_came_before_its_reason():
    def blocks(*first):
        yield from first
        raise InputError("No EOG.")

    assert attempt("A", blocks) == Section("A", reason="No EOG.")
    assert attempt("A", lambda: blocks("Text")).blocks == ["Text", Missing("No EOG.")]


def test_threads_draw_alike_and_the_users_settings_neither_count_nor_change():
    expected = to_svg(drawing("a"))
    with mpl.rc_context({"text.usetex": True}), ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda title: to_svg(drawing(title)), "aaa")) == {expected}
        assert mpl.rcParams["text.usetex"]


def brightest(image):
    """In the axes' own coordinates."""
    values = image.get_array()
    row, column = np.unravel_index(values.argmax(), values.shape)
    left, right, bottom, top = image.get_extent()
    assert image.origin == "lower"
    across, up = (column + 0.5) / values.shape[1], (row + 0.5) / values.shape[0]
    return left + across * (right - left), bottom + up * (top - bottom)


@pytest.mark.parametrize(("site", "place"), [("C3", (-0.5, 0)), ("FZ", (0, 0.5)), ("CZ", (0, 0))])
def test_a_scalp_map_has_the_nose_up_and_the_left_on_the_left(site, place):
    names = ["unknown", *CAP]
    values = np.array([[name == site for name in names]], dtype=float)
    values[0, -1] = np.nan
    figure = scalp_figure(names, [MapRow("", values, [""])])
    assert brightest(figure.axes[0].images[0]) == pytest.approx(place, abs=0.08)


def test_a_source_is_drawn_where_it_is():
    source = Sloreta(CAP).of_patterns(np.array([name == "CP3" for name in CAP], dtype=float))
    assert source.peak[0] < 0 and source.peak[1] < 0 < source.peak[2]
    from_above = brain_figure({"": source}, 0.05).axes[0].images[0]
    assert brightest(from_above) == pytest.approx(source.peak[:2])
