"""A recording that stays in its file gives what the same one gives in memory."""

import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.formats.overview import overview
from bci.formats.reading import open_recording, read_recording
from bci.formats.signals import microvolts
from tests.formats import files

NOISE = np.random.default_rng(0).integers(-300, 300, (1000, 4))
TIMES = np.arange(1000) / 100
CAP = [(name, "EEG", "uV") for name in ("C3", "Cz", "C4", "Pz")]
CONTENTS = {
    "r.dat": files.bci2000_bytes(NOISE, {"Feedback": (1, NOISE[:, 0] > 0)}),
    "r.cnt": files.cnt_bytes(NOISE, 2, 1000),
    "r.edf": files.edf_of({f"E{at}": ("UV", each, 0.1) for at, each in enumerate(NOISE.T)}),
    "r.xdf": files.xdf_bytes(
        files.xdf_stream("A", "EEG", 100, CAP, TIMES, NOISE, "int16"),
        files.xdf_stream("B", "Position", 33, [("x", "", "cm")], TIMES[::3], NOISE[::3, :1]),
    ),
}


@pytest.mark.parametrize("name", CONTENTS)
def test_any_stretch_of_any_channels(tmp_path, name):
    whole = files.read_bytes(tmp_path, name, CONTENTS[name])
    opened = open_recording(tmp_path / name)
    assert whole.preload and not opened.preload
    for picks, start, stop in [(None, 0, 1000), ([3, 0], 333, 777), ([-1], 995, 1000)]:
        picks = picks and [whole.ch_names[at] for at in picks]
        assert_allclose(
            microvolts(opened, picks, start, stop), microvolts(whole, picks, start, stop)
        )
    assert pickle.loads(pickle.dumps(whole)).n_times == 1000  # as joblib sends it to a worker


def test_real_files_too(data):
    for path in (data / "formats").glob("*/*"):
        whole, opened = read_recording(path), open_recording(path)
        part = (range(0, len(whole.ch_names), 2), whole.n_times // 3, whole.n_times // 2 + 1)
        assert_allclose(microvolts(opened, *part), microvolts(whole, *part), err_msg=path.name)


def test_an_overview_takes_far_less_memory_than_the_samples(tmp_path):
    counts = np.random.default_rng(0).integers(-300, 300, (400_000, 32), dtype="i2")
    path = files.write_brainvision(tmp_path / "r.vhdr", counts, [f"E{n},,1,µV" for n in range(32)])
    open_recording(path)  # so that loading MNE's modules does not count
    tracemalloc.start()
    try:
        assert overview(open_recording(path))["n_samples"] == 400_000
        assert tracemalloc.get_traced_memory()[1] < 0.2 * 8 * counts.size
    finally:
        tracemalloc.stop()
