import pytest
from PyQt5.QtCore import Qt

from bci.live.opening import start_session
from bci.settings.loading import load_settings
from bci.ui.desktop import start_qt
from bci.ui.memory import Memory
from bci.ui.setup.page import SetupPage
from bci.ui.study_console import StudyConsole
from tests.ui.driving import Operator


@pytest.fixture
def memory(qtbot, tmp_path):
    """It remembers into the test's own folder."""
    start_qt().setAttribute(Qt.AA_DontUseNativeDialogs)  # a test cannot type into the system's
    memory = Memory(tmp_path / "console.toml")
    memory.remember(folder=str(tmp_path / "recordings"), overrides=("source.spec=simulated",))
    return memory


@pytest.fixture
def setup_page(memory):
    return SetupPage(memory)


@pytest.fixture
def operator(qtbot, memory):
    console = StudyConsole(memory)
    console.showNormal()
    console.resize(1366, 768)
    operator = Operator(qtbot, console)
    yield operator
    console.quit()
    operator.wait(lambda: not console.isVisible())


@pytest.fixture
def no_report(monkeypatch):
    """It takes seconds, and the whole experiments check it."""
    monkeypatch.setattr("bci.report.run.write_report", lambda *arguments: None)


@pytest.fixture(scope="session")
def finished_session(tmp_path_factory):
    """A short visit of the simulated subject, with hits."""
    folder = tmp_path_factory.mktemp("recorded")
    lengths = ["calibration.seconds=60", "practice.seconds=2", "targets.seconds=30"]
    overrides = ["seed=1", "simulation.strength=3", "gains.auto=true", "targets.runs=1", *lengths]
    session = start_session(load_settings(None, overrides), folder, headless=True)
    session.run()
    return session


@pytest.fixture(scope="session")
def recorded(finished_session):
    return finished_session.folder
