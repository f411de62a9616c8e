"""`bci emulate` in a process of its own, read by our clients."""

import io
import os
import socket
import subprocess
import uuid
from contextlib import contextmanager
from pathlib import Path

import mne
import numpy as np
import pytest
import pyxdf

from bci.acquisition.feed import Ended, StreamInfo
from bci.simulation.emulators.acquire import AcquireServer
from tests.acquisition.feeds import noise, opened, save_fif
from tests.command import bci_json, command_line, run_bci

NAMES = ["Fc5.", "Cz", "VEOG"]


@contextmanager
def emulating(*arguments):
    name = f"emulator-{uuid.uuid4().hex[:8]}"
    line = command_line("emulate", *arguments, "--port", 0, "--name", name)
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        try:
            spec = child.stdout.readline().strip()
            assert spec, child.stderr.read()
            yield spec
        finally:
            child.terminate()
        assert "Traceback" not in child.stderr.read()


@pytest.mark.parametrize(
    ("arguments", "step", "markers"),
    [
        (["neuroscan"], 2**-10, [(30, "1"), (77, "42")]),
        (["neuroscan", "--bits", 16], 0.168, [(30, "1"), (77, "42")]),
        (["curry"], 0, [(30, "1 rest"), (77, "42")]),
        (["lsl"], 1e-12, []),
    ],
)
def test_a_file_arrives_sample_for_sample(tmp_path, arguments, step, markers):
    data = noise(125)
    path = save_fif(tmp_path / "a_raw.fif", data, NAMES, annotations=[(30, "rest"), (77, "42")])
    with emulating(*arguments, path) as spec, opened(spec) as taken:
        taken.until_samples(125)
    info = taken.feed.info
    assert (list(info.channels[:3]), info.types[:3]) == (NAMES, ("eeg", "eeg", "eog"))
    assert (info.sfreq, info.origin) == (250, "file")
    np.testing.assert_allclose(taken.data[:, :3], data, rtol=0, atol=step / 2 * 1.001)
    assert taken.markers == markers
    assert not taken.faults


def test_the_simulated_subject_is_listed_and_stays_marked_as_simulated():
    with emulating("lsl") as spec:
        assert spec in [offer["spec"] for offer in bci_json("sources")["lsl"]]
        with opened(spec) as taken:
            taken.until_samples(40)
    assert taken.feed.info.origin == "simulated"
    assert taken.feed.info.types.count("eeg") == 58
    assert 0.1 < np.median(taken.data.std(axis=0)) < 200


def test_a_recordings_eeg_goes_through_lsl_and_the_playback_board(tmp_path, monkeypatch):
    def record(folder, *arguments):
        empty = ("calibration.seconds=0", "practice.seconds=0", "targets.runs=0")
        run_bci("run", *arguments, "--headless", "--out", folder, *(f"--set={s}" for s in empty))
        [eeg], _ = pyxdf.load_xdf(folder / "recording.xdf", select_streams=[{"type": "EEG"}])
        return eeg["time_series"]

    # In an LSL session of their own, the preset finds exactly one stream of type EEG.
    shared = Path(os.environ["LSLAPICFG"]).read_text()
    private = shared.replace("[lab]", f"[lab]\nSessionID = {uuid.uuid4().hex}")
    (tmp_path / "lsl.cfg").write_text(private)
    first = record(tmp_path / "first", "synthetic")
    with opened(f"playback:{tmp_path / 'first'}") as taken:
        taken.until_item(Ended)
    np.testing.assert_allclose(taken.data, first, rtol=1e-15)
    assert not taken.markers
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "lsl.cfg"))
    with emulating("lsl", tmp_path / "first", "--loop"):
        second = record(tmp_path / "second", "lsl")
    assert len(second) >= 250
    np.testing.assert_allclose(second, np.resize(first, second.shape), rtol=1e-15)


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        result = run_bci("emulate", "curry", "--port", busy.getsockname()[1], status=2)
    assert "Choose another --port" in result.stderr


def test_mne_reads_the_edf_header():
    server = AcquireServer(StreamInfo("x", tuple(NAMES), ("eeg",) * 3, 250), "127.0.0.1", 0, 10)
    with socket.create_connection(("127.0.0.1", server.port)) as client:
        client.sendall(b"CTRL\0\3\0\1\0\0\0\0")
        header = client.recv(12 + 1024, socket.MSG_WAITALL)[12:]
    server.close()
    raw = mne.io.read_raw_edf(io.BytesIO(header + bytes(1500)), preload=True, verbose="error")
    assert (raw.ch_names, raw.info["sfreq"]) == (NAMES, 250)
