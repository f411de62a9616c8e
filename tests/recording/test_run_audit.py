import threading
import uuid
from collections import deque

import numpy as np
import pytest

from bci.acquisition.feed import StreamInfo
from bci.acquisition.source import Block
from bci.benchmarks.eye_models import DipoleEyes
from bci.clock import now
from bci.decoding.decoder import Decoder
from bci.decoding.paper.method import Paper
from bci.electrodes import site_directions
from bci.live.opening import start_session
from bci.recording.recording import Recording
from bci.recording.run_audit import audit_recorded_runs
from bci.scripting import run
from bci.settings.loading import load_settings
from bci.simulation.emulators.lsl import LslServer
from tests.signals import slow_noise

RUN = {"seed": 1, "practice.seconds": 0, "targets.runs": 1, "simulation.sfreq": 100}


@pytest.fixture(scope="module")
def decoders(tmp_path_factory):
    """One that reads the gaze, and one that reads the brain."""
    folder = tmp_path_factory.mktemp("decoders")
    fit = {**RUN, "targets.runs": 0, "calibration.seconds": 60, "decoder.folds": 3}
    fit["decoder.channels"] = ["F7", "F8", "FZ", "FCZ", "CP3", "C4", "PZ", "CZ"]
    subjects = {"eyes": (0, 1), "brain": (8, 0)}
    for name, (strength, gaze) in subjects.items():
        own = {"simulation.strength": strength, "simulation.gaze": gaze}
        run(source="simulated", preset="fast", out=folder / name, settings={**fit, **own})
    return {name: folder / name / "decoder.npz" for name in subjects}


def steered(decoder, out, **settings):
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    settings = {**RUN, "targets.seconds": 60, "simulation.gaze": 1, **settings}
    return run(source="simulated", decoder=decoder, out=out, settings=settings)


@pytest.mark.parametrize("task", ["targets", "two_targets", "pursuit"])
def test_a_loaded_decoder_that_reads_the_gaze_is_suspect_in_any_task(decoders, tmp_path, task):
    summary = steered(
        decoders["eyes"], tmp_path / "run", simulation__strength=0, targets__task=task
    )
    assert summary["targets_eyes"]["verdict"] == "suspect"
    assert summary["targets_muscles"]["verdict"] != "suspect"


def test_the_verdict_reaches_the_console_while_the_run_goes_on(decoders, tmp_path):
    own = {**RUN, "simulation.strength": 0, "simulation.gaze": 1, "targets.seconds": 3600}
    settings = load_settings(None, [f"{key}={value}" for key, value in own.items()])
    session = start_session(settings, tmp_path / "run", decoder=decoders["eyes"], headless=True)
    assert "eyes: not audited" in session.snapshot.verdicts
    running = threading.Thread(target=session.run)
    running.start()
    while running.is_alive() and "eyes: suspect" not in session.snapshot.verdicts:
        running.join(0.02)
    seen = session.snapshot
    session.stop()
    running.join()
    assert "eyes: suspect" in seen.verdicts and seen.phase.is_scored


def test_an_honest_subject_who_looks_at_the_targets_is_clean_also_under_a_rotation(
    decoders, tmp_path
):
    own = {"simulation__strength": 8, "targets__rotations": [30], "simulation__gaze": 0.5}
    summary = steered(decoders["brain"], tmp_path / "run", **own)
    assert summary["hit_rate"] > 0.9
    assert summary["targets_eyes"]["verdict"] == summary["targets_muscles"]["verdict"] == "clean"

    (tmp_path / "run" / summary["decoder"]).unlink()
    audit = audit_recorded_runs(Recording(tmp_path / "run"))["targets_eyes"]
    assert audit["verdict"] == "unknown" and "cannot be audited" in audit["reason"]


def test_other_eyes_over_lsl_draw_a_warning_during_the_run(tmp_path):
    """The decoder reads only the forehead, and the subject only looks at the target."""
    cap, name = ("F7", "F8", "Fp1", "Fp2", "Cz", "Pz"), uuid.uuid4().hex
    weights = np.zeros((len(cap), 1, 2))
    weights[:, 0] = np.array([[-18, 18, 0, 0, 0, 0], [0, 0, 14, 14, 0, 0]]).T
    Decoder(
        Paper(1.0, 4, 1), list(cap), ["x", "y"], {"weights": weights, "intercept": np.zeros(2)}
    ).save(tmp_path / "decoder.npz")
    info = StreamInfo(name, (*cap, "HEOG", "VEOG"), ("eeg",) * len(cap) + ("eog",) * 2, 200)
    server, over, seen = LslServer(info, name), threading.Event(), deque([(0, 0)] * 20, 20)
    eyes = DipoleEyes(site_directions(cap), 200, "none", smooth=False, seed=0)
    background = np.pad(slow_noise(30_000, len(cap)), ((0, 0), (0, 2))) / 2

    def amplify():
        start = now()
        for first in range(0, len(background), 10):
            times = start + (first + np.arange(10)) / 200
            if over.wait(max(times[-1] - now(), 0)):
                return
            gaze = np.tile(np.nan_to_num(seen[0]), (10, 1))
            data = background[first : first + 10] + eyes.generate(gaze, np.zeros(10))
            server.send(Block(data, times), first)

    amplifier = threading.Thread(target=amplify)
    amplifier.start()
    try:
        summary = run(
            source=server.spec,
            decoder=tmp_path / "decoder.npz",
            out=tmp_path / "run",
            settings={**RUN, "targets.seconds": 35, "targets.pause_seconds": 2},
            on_cursor=lambda step: seen.append((step.target_x, step.target_y)),
        )
    finally:
        over.set()
        amplifier.join()
        server.close()
    assert summary["n_hits"] >= 2
    assert summary["targets_eyes"]["verdict"] == "suspect"
    assert any("The eyes may be moving the cursor" in text for text in summary["warnings"])
