import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before anything loads liblsl, Qt or a BLAS. Child processes inherit these.
os.environ["LSLAPICFG"] = str(Path(__file__).with_name("lsl_api.cfg"))
# On Windows, Qt's offscreen platform has no fonts, and crashes when a message box opens.
os.environ.setdefault("QT_QPA_PLATFORM", "windows" if sys.platform == "win32" else "offscreen")
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"  # the tests leave the desktop alone
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With `--dist loadgroup`, one worker then opens all the windows."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).with_name("ui")):
            item.add_marker(pytest.mark.xdist_group("windows"))


@pytest.fixture(scope="session")
def data():
    """The folder of real public recordings."""
    folder = os.environ.get("BCI_TEST_DATA")
    if not folder:
        pytest.skip("needs real recordings: set BCI_TEST_DATA to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    """A complete short run of the simulated subject. Tests leave it as it is."""
    from tests.runs import record  # only once the environment above is set

    return record(tmp_path_factory.mktemp("run") / "recording")


@pytest.fixture
def copy(recording, tmp_path):
    return shutil.copytree(recording.folder, tmp_path / "copy")
