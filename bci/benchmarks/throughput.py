"""256 channels at 2 kHz, live: received, decoded and recorded."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bci.benchmarks.inputs import lsl_sender, simulated_calibration, wide_cap
from bci.benchmarks.measure import Measurement
from bci.calibration.calibration import calibrate
from bci.decoding.storage import save_decoder
from bci.live.opening import start_session
from bci.recording.recording import Recording
from bci.settings.loading import load_settings

_DRAIN_SECONDS = 0.5


def measure(folder: Path, seconds: float) -> list[Measurement]:
    decoder = folder / "decoder.npz"
    save_decoder(calibrate(simulated_calibration(120), load_settings()), decoder)
    with lsl_sender(wide_cap(256, 2000), 0.01) as sender, ThreadPoolExecutor(1) as thread:
        protocol = ["practice.seconds=0", "targets.runs=1", f"targets.seconds={seconds + 60}"]
        settings = load_settings(overrides=[f"source.spec={sender.spec}", *protocol])
        session = start_session(settings, folder / "run", decoder=decoder, headless=True)
        wall, processor = time.perf_counter(), time.process_time()
        run, ended = thread.submit(session.run), threading.Event()
        run.add_done_callback(lambda _: ended.set())
        try:
            ended.wait(seconds)
            cores = (time.process_time() - processor) / (time.perf_counter() - wall)
            sent = sender.stop()
            time.sleep(_DRAIN_SECONDS)
        finally:
            session.stop()
        run.result()
    return [
        Measurement(f"Samples sent in {seconds:g} s, 256 channels at 2 kHz", sent, ""),
        Measurement(
            "Of those, not in the recording", sent - Recording(session.folder).n_samples, "", 0
        ),
        Measurement("Processor time, headless", cores, "cores", at_most=1),
    ]
