import json
import shutil

from bci.benchmarks import subject_list
from tests.released.surface import RELEASE


def test_a_damaged_visit_is_named_and_mended_and_a_moved_one_spoils_nothing(
    operator, memory, no_report
):
    history = operator.console.history
    for name in ("whole", "damaged", "moved"):
        shutil.copytree(RELEASE / "loaded-resumed", memory.data_folder / name)
    (memory.data_folder / "damaged" / "summary.json").write_text("{", "utf-8")
    operator.press("Refresh")
    operator.wait(lambda: history.subject)

    def choose(name):
        names = [visit.folder.name for visit in reversed(history.subject.visits)]
        history.visits.rows.choose(names.index(name))

    choose("moved")
    shutil.rmtree(memory.data_folder / "moved")
    operator.press("Replay")
    operator.wait_for_text("is not a recording")
    operator.wait(lambda: len(history.subject.visits) == 2)
    choose("whole")
    operator.press("Open")
    operator.wait_for_text("Visit complete")
    operator.press("Subjects")
    choose("damaged")
    operator.wait_for_text("summary.json is damaged")
    operator.press("Open")
    operator.press("Subjects")
    operator.wait(lambda: not any(visit.problem for visit in history.subject.visits))


def test_the_list_names_what_else_may_explain_the_hits_and_takes_no_strangers_advice(
    operator, memory
):
    folder = shutil.copytree(RELEASE / "paper-operated", memory.data_folder / "visit")
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    summary["targets_eyes"] = {"verdict": "unknown", "stand_in": "suspect"}
    summary["targets_muscles"] = {"verdict": "suspect"}
    advised = {"action": "go_on", "preset": "paper"}
    summary["calibration"] |= {"subject": "another", "recommendation": advised}
    (folder / "summary.json").write_text(json.dumps(summary), "utf-8")
    history = operator.console.history
    operator.press("Refresh")
    operator.wait(lambda: history.subject)
    notes = history.visits.rows.currentItem().text(7)
    assert notes.startswith("Muscles suspect, frontal sites suspect") and not history.advice.text()


def test_the_benchmark_lists_a_whole_study(memory, tmp_path):
    [listing] = subject_list.measure(tmp_path, subjects=3, visits=2)
    assert listing.what == "Listing 3 subjects of 2 visits" and listing.at_most == 2
