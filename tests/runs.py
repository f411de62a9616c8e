"""Short runs, for the tests that need a recording or a session."""

import threading
import time
from contextlib import contextmanager

import pyxdf

from bci.live.opening import start_session
from bci.recording.recording import Recording
from bci.settings.loading import load_settings

SHORT = [
    "seed=1",
    "calibration.seconds=30",
    "practice.seconds=2",
    "targets.runs=2",
    "targets.seconds=12",
    "targets.timeout_seconds=4",
    "targets.rest_seconds=1",
    "decoder.channels=CP3,FCZ,CZ,PZ,C4",
    "simulation.strength=8",
    "gains.x=2",
    "gains.y=2",
]


def set_flags(*overrides):
    return [part for text in overrides for part in ("--set", text)]


def short_settings(*overrides):
    return load_settings(overrides=[*SHORT, *overrides])


def record(folder, *overrides, **options):
    start_session(short_settings(*overrides), folder, headless=True, **options).run()
    return Recording(folder)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


@contextmanager
def running(session):
    """On a thread, as the windows run it."""
    thread = threading.Thread(target=session.run)
    thread.start()
    try:
        yield session
    finally:
        session.stop()
        thread.join()


def load_xdf(path):
    """By pyxdf, with the times as stored. The streams by type."""
    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    return {stream["info"]["type"][0]: stream for stream in streams}
