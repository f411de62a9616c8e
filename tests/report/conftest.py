import pytest

from bci.engine.commands import Note
from bci.live.opening import start_session
from bci.report.finishing import finish_recording
from tests.runs import record, short_settings


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """A short simulated run with its report. Tests leave it as it is."""
    settings = short_settings(
        "subject=<b>S1",
        "decoder.preset=paper",
        "calibration.seconds=85",
        "simulation.emg=true",
        "simulation.muscle=2",
        "simulation.sfreq=100",
        "targets.seconds=25",
        "targets.rotations=0,20",
    )
    session = start_session(settings, tmp_path_factory.mktemp("report") / "S1", headless=True)
    session.send(Note(text="<i>sneezed</i>"))
    for late, latencies in ((1, [10, 20]), (2, [30, 40, 100])):
        timing = {"frame_ms": 16.7, "latency_ms": latencies, "smoothing_ms": 8}
        session.log("display", frames=300, late_frames=late, phase="targets", **timing)
    still = {"frame_ms": 16.7, "latency_ms": [30], "smoothing_ms": 0}
    for _ in range(3):
        session.log("display", frames=200, late_frames=1, phase="calibration", **still)
    session.run()
    finish_recording(session.folder, pytest.fail)
    return session.folder


@pytest.fixture(scope="session")
def cued(tmp_path_factory):
    """Rhythms alone, on one axis, and then two tasks."""
    folder = tmp_path_factory.mktemp("cued") / "run"
    protocol = ("protocol.phases=cues:144,pursuit:10,two_targets:10", "workspace.axes=x")
    subject = ("simulation.strength=0", "simulation.rhythms=1", "simulation.sfreq=100")
    record(folder, "decoder.preset=rhythm", "decoder.channels=[]", *protocol, *subject)
    finish_recording(folder, pytest.fail)
    return folder
