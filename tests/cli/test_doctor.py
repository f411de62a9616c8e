import json
import os

from tests.command import bci_json, run_bci


def test_a_working_install_passes(tmp_path):
    result = bci_json("doctor", "--out", tmp_path / "new")
    assert [each["ok"] for each in result["checks"]] == [True] * 5
    assert {"bci", "numpy", "pylsl", "brainflow", "pyqt5"} <= set(result["versions"])
    assert not any(tmp_path.iterdir())


def test_each_failure_comes_with_its_fix(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "brainflow.py").write_text("raise OSError('libBoardController is missing')")
    broken = {**os.environ, "QT_QPA_PLATFORM": "nosuch", "PYTHONPATH": str(tmp_path)}
    result = run_bci("doctor", "--out", tmp_path / "file/x", "--json", status=1, env=broken)
    lsl, brainflow, qt, folder, _ = json.loads(result.stdout)["checks"]
    assert lsl["ok"] and not (brainflow["ok"] or qt["ok"] or folder["ok"])
    assert "libBoardController" in brainflow["text"] and "install" in brainflow["text"].lower()
    assert "QT_QPA_PLATFORM" in qt["text"] and "--out" in folder["text"]
