import numpy as np
from numpy.testing import assert_allclose

from bci.formats.details import details_of
from bci.formats.positions import read_positions
from bci.formats.signals import segments
from tests.formats.files import read_bytes


def edf_bytes(onsets, event):
    """Records of a second, each with ten samples of C3 and of a position, and 40 bytes of notes."""
    fixed = [("0", 8), ("X X X X", 80), ("Startdate X X X X", 80), ("01.01.20", 8), ("00.00.00", 8)]
    fixed += [(1024, 8), ("EDF+D", 44), (len(onsets), 8), (1, 8), (3, 4)]
    by_signal = [
        (["C3", "wrist", "EDF Annotations"], 16),
        ([""] * 3, 80),
        (["uV", "mm", ""], 8),
        *[([limit] * 3, 8) for limit in (-32768, 32767) * 2],
        ([""] * 3, 80),
        ([10, 10, 20], 8),
        ([""] * 3, 32),
    ]
    fields = fixed + [(value, width) for values, width in by_signal for value in values]
    content = "".join(str(value).ljust(width) for value, width in fields).encode()
    for onset in onsets:
        notes = b"+%d\x14\x14\0" % onset + (b"" if onset else b"+0.5\x14%b\x14\0" % event)
        content += np.full(20, 50, "<i2").tobytes() + notes.ljust(40, b"\0")
    return content


def test_a_pause_is_a_boundary(tmp_path):
    raw = read_bytes(tmp_path, "r.edf", edf_bytes([0, 1, 7, 8, 9], b"go"))
    assert segments(raw) == [slice(0, 20), slice(20, 50)]


def test_events_in_latin_1(tmp_path):
    raw = read_bytes(tmp_path, "r.edf", edf_bytes([0, 1], "début".encode("latin-1")))
    assert list(raw.annotations.description) == ["début"]


def test_a_channel_in_mm_is_a_position(tmp_path):
    raw = read_bytes(tmp_path, "r.edf", edf_bytes([0, 1], b"go"))
    assert raw.get_channel_types() == ["eeg", "misc"]
    assert_allclose(read_positions(raw, ["wrist"]), 5)


def test_events_after_a_pause_keep_their_samples(tmp_path):
    content = edf_bytes([0, 1, 7, 8], b"go")
    late = b"+8\x14\x14\0+8.5\x150.2\x14stop\x14\0"
    content = content[:-40] + late.ljust(40, b"\0")
    raw = read_bytes(tmp_path, "r.edf", content)
    assert list(raw.annotations.description) == ["go", "BAD boundary", "stop"]
    assert_allclose([raw.annotations.onset, raw.annotations.duration], [[0.5, 2, 3.5], [0, 0, 0.2]])
    assert not any("outside" in each for each in details_of(raw).warnings)
