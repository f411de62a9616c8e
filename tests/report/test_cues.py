"""The report of a calibration on cues."""

import numpy as np

from bci.analysis.confusion import confusion_of
from bci.decoding.cues import Cue
from tests.report.pages import Page


def test_the_planted_rhythms_show_over_the_opposite_hand(cued):
    page = Page(cued)
    for cue, site in (("Left hand (left)", "C4"), ("Right hand (right)", "C3")):
        mu = [r for r in page.numbers("power_on_the_scalp") if (r["Row"], r["Map"]) == ("mu", cue)]
        lowest = min(mu, key=lambda row: float(row["Value"]))
        assert lowest["Channel"] == site and float(lowest["Value"]) < -25
        course = [
            (float(row["x"]), float(row["y"]))
            for row in page.numbers("power_over_time")
            if row["Series"] == cue and row["Panel"].startswith(f"{site}: mu")
        ]
        before, after = (
            [y for x, y in course if wanted(x)] for wanted in ((0.0).__gt__, (1.0).__lt__)
        )
        assert np.mean(after) < np.mean(before) - 20
    squares = page.numbers("r_squared")
    best = max(squares, key=lambda row: float(row["r²"]))
    assert best["Channel"] in ("C3", "C4") and float(best["r²"]) > float(best["Chance"])
    far = [row for row in squares if row["Channel"][0] in "OA"]
    assert far and all(float(row["r²"]) < float(row["Chance"]) for row in far)
    mu = {
        r["Channel"]: float(r["Value"]) for r in page.numbers("rhythm_patterns") if "mu" in r["Map"]
    }
    assert (min(mu, key=mu.get), max(mu, key=mu.get)) == ("C3", "C4")


def test_cues_get_their_own_measures_and_each_task_its_own_score(cued):
    page = Page(cued)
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
