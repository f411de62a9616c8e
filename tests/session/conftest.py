import shutil

import pytest

from tests.runs import record


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    """A complete short run of the simulated subject. Tests leave it as it is."""
    return record(tmp_path_factory.mktemp("run") / "recording")


@pytest.fixture
def copy(recording, tmp_path):
    return shutil.copytree(recording.folder, tmp_path / "copy")
