import json
import os
import shutil
from datetime import datetime

import pytest

from bci.recording.history import learning_curves, list_subjects, read_visit
from bci.recording.recording import Recording
from bci.recording.summary import write_results
from tests.released.surface import RELEASE


@pytest.fixture
def add(copy, tmp_path):
    """Puts a copy of a real visit into the data folder, with these changes to its summary."""
    summary = write_results(Recording(copy))

    def added(name, **changes):
        folder = shutil.copytree(copy, tmp_path / "data" / name)
        (folder / "summary.json").write_text(json.dumps({**summary, **changes}), "utf-8")
        return folder

    added.summary = summary
    return added


def test_a_visit_has_its_summarys_figures_and_the_date_of_its_first_marker(add, recording):
    folder = add("a")
    os.utime(folder, (0, 0))
    visit, summary = read_visit(folder), add.summary
    [result] = visit.results
    assert (result.score, result.chance) == (summary["hit_rate"], summary["hit_rate_chance"])
    assert (visit.preset, visit.origin, visit.complete) == ("paper", "simulated", True)
    assert visit.decoder == folder / "decoder.npz" and not visit.problem
    assert visit.date == datetime.fromisoformat(recording.markers_of("started")[0].details["date"])


def test_a_released_visit_is_listed_with_its_hit_rate():
    folder = RELEASE / "fast-refitted"
    stored = json.loads((folder / "summary.json").read_text("utf-8"))
    [result] = read_visit(folder).results
    assert (result.task, result.axes, result.score) == ("targets", "xy", stored["hit_rate"])


def test_subjects_are_in_natural_order_wherever_their_folders_are(add, tmp_path):
    for name, code in (("a", "S10"), ("study/S2/first", "S2"), ("moved", "S2")):
        add(name, subject=code)
    (tmp_path / "data" / "papers").mkdir()
    subjects = list_subjects(tmp_path / "data")
    assert [(each.code, len(each.visits)) for each in subjects] == [("S2", 2), ("S10", 1)]
    assert list_subjects(tmp_path / "none") == []


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", b"[]", b'{"subject": [], "a": 1}'])
def test_a_damaged_folder_spoils_no_other(add, tmp_path, content):
    add("whole")
    (add("summary") / "summary.json").write_bytes(content)
    (add("crashed") / "summary.json").unlink()
    (add("no-eeg") / "recording.xdf").unlink()
    [subject] = list_subjects(tmp_path / "data")
    visits = {visit.folder.name: visit for visit in subject.visits}
    assert visits["whole"].results and not visits["whole"].problem
    assert "summary.json is damaged" in visits["summary"].problem
    assert "recording.xdf is missing" in visits["no-eeg"].problem
    assert not visits["crashed"].complete and not visits["crashed"].problem


def test_a_curve_never_joins_different_tasks_axes_or_origins(add, tmp_path):
    scores = add.summary["tasks"]["targets"]
    add("1")
    add("2", tasks={"pursuit": scores, "targets": scores})
    add("3", task_axes={"targets": "x"})
    add("4", origin="live")
    add("5", rehearsal=True)
    [subject] = list_subjects(tmp_path / "data")
    assert {
        (curve.task, curve.axes, curve.origin): [point.number for point in curve.points]
        for curve in learning_curves(subject)
    } == {
        ("targets", "xy", "simulated"): [1, 2],
        ("pursuit", "xy", "simulated"): [2],
        ("targets", "x", "simulated"): [3],
        ("targets", "xy", "live"): [4],
    }
