import os
import subprocess
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest

import bci
from bci.errors import InputError
from bci.live.fit_process import FitProcess
from tests.planted import calibration, decoder_for
from tests.signals import slow_noise

STORED = Path(__file__).parents[1] / "fixtures" / "decoder-format-2"
# It has no `if __name__ == "__main__"`, as most of a lab's scripts do not.
SCRIPT = """
import os, time
from bci.live.fit_process import FitProcess
process = FitProcess()
print(process.run(os.getpid), flush=True)
time.sleep(170)
"""


@pytest.fixture(scope="module")
def process():
    with closing(FitProcess()) as process:
        process.start()
        yield process


def test_a_fit_is_made_elsewhere_and_comes_out_the_same(process):
    assert process.run(os.getpid) != os.getpid()
    fit = partial(decoder_for, calibration("leaky"))
    there, here = process.run(fit), fit()
    assert np.allclose(there.weights, here.weights, rtol=1e-9)


@pytest.mark.parametrize("name", ["paper", "fast", "rhythm", "hybrid"])
def test_a_decoder_goes_there_and_back_as_it_does_for_a_refit(process, name):
    decoder = bci.load_decoder(STORED / f"{name}.npz")
    back = process.run(lambda: decoder)
    eeg = slow_noise(400, len(decoder.channels), seed=0)
    assert np.array_equal(back.stream(100).process(eeg), decoder.stream(100).process(eeg))
    assert back is not decoder and back.calibration == decoder.calibration


def test_a_fit_that_is_refused_keeps_its_message(process):
    def fit():
        raise InputError("Too few cues.")

    with pytest.raises(InputError, match="Too few cues"):
        process.run(fit)


def test_a_fit_is_not_lost_with_its_process():
    visit = os.getpid()

    def fit():
        return "fitted" if os.getpid() == visit else os._exit(1)

    with closing(FitProcess()) as process:
        assert [process.run(fit), process.run(fit)] == ["fitted", "fitted"]


def test_it_ends_with_a_visit_that_is_killed(tmp_path):
    (tmp_path / "visit.py").write_text(SCRIPT, encoding="utf-8")
    command = [sys.executable, tmp_path / "visit.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as visit:
        fitting = psutil.Process(int(visit.stdout.readline()))
        visit.kill()
    gone, _ = psutil.wait_procs([fitting], timeout=30)
    assert gone or fitting.status() == psutil.STATUS_ZOMBIE
