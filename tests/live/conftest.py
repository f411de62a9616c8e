import pytest

from tests.live.driven import DrivenVisit


@pytest.fixture(scope="session")
def decoder(tmp_path_factory):
    """The file of one that fits the driven visits' cap, from the subject S1."""
    with DrivenVisit(tmp_path_factory.mktemp("calibrated") / "visit") as visit:
        visit.play_until("Run 1")
    return visit.folder / "decoder.npz"
