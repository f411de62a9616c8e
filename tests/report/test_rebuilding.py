import shutil
from pathlib import Path

import numpy as np
import pytest

from bci.errors import InputError
from bci.report.rebuilding import rebuild
from tests.command import bci_json
from tests.report.pages import Page
from tests.runs import record


def quietly(done, total):
    assert 0 <= done <= total


def test_several_folders_are_rebuilt_and_averaged(reported, tmp_path):
    made = shutil.ignore_patterns("*.tsv", "*.json", "*.html", "*.svg")
    first = shutil.copytree(reported, tmp_path / "first", ignore=made)
    second = record(tmp_path / "second", "seed=2", "targets.runs=1", "decoder.preset=paper").folder
    (tmp_path / "group-report").mkdir()
    result = bci_json("report", first, second, first / "recording.xdf")
    assert result["reports"] == [str(each / "report.html") for each in (first, second)]
    assert (first / "trials.tsv").read_bytes() == (reported / "trials.tsv").read_bytes()
    assert Page(first).table("results") == Page(reported).table("results")

    assert Path(result["group_report"]) == tmp_path / "group-report-2" / "report.html"
    group = Page(tmp_path / "group-report-2")
    own = np.array([Page(each).column("results", "Result") for each in (first, second)])
    assert group.column("results", "Mean") == pytest.approx(own.mean(axis=0))
    assert group.column("results", "SE") == pytest.approx(np.ptp(own, axis=0) / 2)
    assert "SIMULATED subject" in group.text and "targets.runs" in group.text
    assert [row["Recording"] for row in group.table("subjects")] == ["first", "second"]
    assert "follows the cursor in 1 of the 1 with an EMG" in group.text
    assert {"paths_and_hit_rate", "weights", "sources_calibration"} <= group.figures


def test_one_recordings_report_can_go_elsewhere(tmp_path):
    folder = record(tmp_path / "run", "calibration.seconds=10", "targets.runs=0").folder
    before = sorted(folder.iterdir())
    assert rebuild([folder], tmp_path / "out", quietly).reports == [tmp_path / "out/report.html"]
    assert "traces" in Page(tmp_path / "out").figures
    assert sorted(folder.iterdir()) == before


def test_bad_input_is_refused_before_any_work(reported, tmp_path):
    def never(done, total):
        pytest.fail("work began")

    with pytest.raises(InputError, match="is not a recording"):
        rebuild([reported, tmp_path], None, never)
    with pytest.raises(InputError, match="is a recording"):
        rebuild([reported], reported, never)
    with pytest.raises(InputError, match="is a file"):
        rebuild([reported], reported / "config.toml", never)


def test_one_subjects_visits_give_a_learning_curve_for_each_task(recording, tmp_path):
    brief = ("practice.seconds=0", "targets.runs=1", "targets.seconds=6")
    tasks = ("targets", "pursuit", "targets")
    visits = [
        record(tmp_path / f"{n}", *brief, f"targets.task={task}", decoder=recording.folder).folder
        for n, task in enumerate(tasks)
    ]
    page = Page(rebuild(visits, tmp_path / "all", quietly).group_report.parent)
    rows = [(row["Task"].split()[0], row["Visit"]) for row in page.table("learning")]
    assert rows == [("targets", "1"), ("targets", "3"), ("pursuit", "2")]
    own = [Page(visits[n]).column("results", "Result") for n in (0, 2)]
    assert page.column("learning", "Score (%)")[:2] == [each[0] for each in own]
    assert "3 visits of anon" in page.text and "learning_1" in page.figures


def test_one_task_on_different_axes_is_never_averaged(recording, tmp_path):
    visits = [
        record(
            tmp_path / axes,
            "protocol.phases=pursuit:6",
            f"workspace.axes={axes}",
            decoder=recording.folder,
        ).folder
        for axes in ("xy", "x")
    ]
    page = Page(rebuild(visits, tmp_path / "all", quietly).group_report.parent)
    subjects = {row["Measure"]: row["Subjects"] for row in page.table("results")}
    assert subjects["Time on target (%), pursuit"] == "1"
    assert subjects["Time on target (%), pursuit, x only"] == "1"
