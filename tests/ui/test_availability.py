import sys

import pytest

from bci.ui.availability import qt_problem
from tests.command import run_bci

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")


def test_a_working_qt_has_no_problem():
    assert qt_problem() is None


def test_an_unknown_platform_is_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "nonesuch")
    assert '"nonesuch". Unset QT_QPA_PLATFORM' in qt_problem()


def test_a_missing_library_is_named_with_the_line_that_installs_it(monkeypatch, tmp_path):
    (tmp_path / "PyQt5.py").write_text(
        'raise ImportError("libGL.so.1: cannot open shared object file: No such file")'
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    problem = qt_problem()
    assert "libGL.so.1" in problem and "apt-get install libgl1" in problem


@on_linux
def test_without_a_screen_the_demo_names_headless_and_records_nothing(monkeypatch, tmp_path):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    message = run_bci("demo", "--out", tmp_path / "run", status=1).stderr
    assert "no screen" in message and "--headless" in message
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("machine", "fix"), [("aarch64", "install python3-pyqt5"), ("x86_64", "install PyQt5")]
)
def test_without_pyqt5_the_way_to_get_it_is_named(monkeypatch, machine, fix):
    monkeypatch.setitem(sys.modules, "PyQt5", None)
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setattr("platform.machine", lambda: machine)
    problem = qt_problem()
    assert "PyQt5 is not installed" in problem and fix in problem
