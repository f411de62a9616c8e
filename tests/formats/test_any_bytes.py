"""Any bytes give data or a clear error, with memory in proportion to the file."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats import files

VALUES = np.random.default_rng(0).integers(-99, 99, size=(12, 2))
TIMES = np.arange(12) / 100
ROWS = list(zip(TIMES, VALUES[:, 0], VALUES[:, 1], strict=True))
SOUND = {
    "r.dat": files.bci2000_bytes(VALUES, {"Feedback": (1, [1] * 12)}, "float32"),
    "r.cnt": files.cnt_bytes(VALUES, 2, 12, [(5, 1, 0xE0)]),
    "r.xdf": files.xdf_bytes(
        files.xdf_markers({0.0: "a", 0.05: '{"kind": "gap"}'}),
        files.xdf_stream("A", "EEG", 100, [("C3", "", "")] * 2, TIMES, VALUES, "int16"),
        files.xdf_stream("B", "Cursor", 100, [("x", "", "cm")] * 2, TIMES, VALUES),
    ),
    "r.csv": ("time;C3;x\n" + "".join(f"{t};{a},5;{b}\n" for t, a, b in ROWS)).encode(),
    "openbci.txt": (
        "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 100 Hz\n"
        + "".join(f"{t * 100:.0f}, {a}, {b}, 0, 0, 0, {1.7e9 + t}\n" for t, a, b in ROWS)
    ).encode(),
    "brainflow.csv": "".join(
        f"{a}\t" * 22 + f"{1.7e9 + t * 0.4}\t0\n" for t, a, _ in ROWS
    ).encode(),
}
# Most of a Neuroscan header is never read, so the damage is aimed at the rest.
PLACES = {"r.cnt": [*range(368, 380), *range(862, 900), *range(1050, len(SOUND["r.cnt"]))]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("any_bytes")
    for name, content in SOUND.items():
        assert files.read_bytes(folder, name, content).n_times == 12
    return folder


@pytest.mark.parametrize("name", SOUND)
@given(source=st.data())
def test_damaged_files(folder, name, source):
    content = source.draw(files.damaged(SOUND[name], PLACES.get(name)))
    tracemalloc.start()
    try:
        files.assert_data_or_clear_error(folder, name, content)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


@given(
    name=st.sampled_from(list(SOUND)),
    start=st.integers(0, 20),
    rest=st.binary() | st.text('0123456789.,;:-e"#\t\n time').map(str.encode),
)
def test_arbitrary_bytes(folder, name, start, rest):
    files.assert_data_or_clear_error(folder, name, SOUND[name][:start] + rest)
