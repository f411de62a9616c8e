"""The methods paragraph says what was really done."""

import pytest

from tests.report.pages import Page, report_of
from tests.runs import record
from tests.test_plugins import site  # noqa: F401


def test_a_fit_on_cues_is_not_described_as_one_on_a_path(cued):
    text = Page(cued).text
    assert "For 144 s the subject imagined movements on cue" in text
    assert "refits to 99 shuffles of the cues" in text and "mu and beta rhythms" in text
    assert "circular shifts of the path" not in text


def test_of_two_calibrations_the_one_that_was_fitted_last_is_described(tmp_path):
    record(tmp_path, "workspace.axes=x", "protocol.phases=cues:60,calibration:30")
    text = report_of(tmp_path).text
    assert "For 30 s the subject watched a moving cursor" in text
    assert "refits to 99 circular shifts of the path" in text


@pytest.mark.usefixtures("site")
def test_a_null_without_refits_is_called_so(tmp_path):
    record(tmp_path / "run", "decoder.preset=ridge", "protocol.phases=calibration:30")
    assert (
        "no refits, and that null was widened by a factor of 1.41"
        in report_of(tmp_path / "run").text
    )
