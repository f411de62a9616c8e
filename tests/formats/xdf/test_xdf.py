import numpy as np
import pytest
import pyxdf
from numpy.testing import assert_allclose, assert_array_equal

from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.positions import read_positions
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from tests.formats.files import read_bytes, xdf_bytes, xdf_markers, xdf_stream

CAP = [("C3", "EEG", "microvolts"), ("HEOG", "", "mV")]
CURSOR = [(name, "", "cm") for name in ("x", "y", "target_x", "target_y")]


def eeg_stream(times, sfreq=250):
    return xdf_stream("Amp", "EEG", sfreq, CAP, times, np.outer(np.arange(len(times)), [1, 2]))


def cursor_stream(times):
    """x is the time since 1000 s, and is unknown in the first second."""
    x = np.where(times < 1001, np.nan, times - 1000)
    return xdf_stream("bci", "Cursor", 100, CURSOR, times, np.outer(x, [1, -1, np.nan, np.nan]))


def test_a_recordings_folder_gives_eeg_cursor_and_markers(tmp_path):
    times = 1000 + np.arange(1000) / 250
    slow = 999 + np.arange(300) / 50
    content = xdf_bytes(
        cursor_stream(1000.003 + np.arange(300) / 100),
        eeg_stream(times),
        xdf_stream("Arm", "EMG", 50, [("x", "", "uV")], slow, slow[:, None]),
        xdf_markers({1000.5: '{"kind": "trial"}', 1002.0: '{"kind": "gap"}', 5.0: "too early"}),
    )
    (tmp_path / "recording.xdf").write_bytes(content)
    raw = read_recording(str(tmp_path))
    assert raw.ch_names == ["C3", "HEOG", "x", "y", "target_x", "target_y", "Arm x"]
    assert raw.get_channel_types() == ["eeg", "eog", *["misc"] * 4, "emg"]
    assert_allclose(microvolts(raw, [0, 1]), np.outer(np.arange(1000), [1, 2000]))
    assert_allclose(microvolts(raw, ["Arm x"])[:, 0], times)
    shown = np.where((times > 1001.003) & (times < 1002.993), times - 1000, np.nan)
    assert_allclose(read_positions(raw, ["x", "Y"]), np.outer(shown, [1, -1]))
    assert segments(raw) == [slice(0, 500), slice(500, 1000)]
    assert (raw.annotations.onset[0], raw.annotations.description[0]) == (0.5, '{"kind": "trial"}')
    assert details_of(raw).warnings == [
        '1 of the 3 markers of "M" lie outside the signal, and were left out.'
    ]


def test_positions_stay_aligned_over_a_loss_a_fast_clock_and_jitter(tmp_path):
    true = 1000 + np.delete(np.arange(3000), np.s_[1500:1550]) / 250.25
    stamps = true + np.random.default_rng(0).normal(0, 0.003, len(true))
    cursor = cursor_stream(1000 + np.arange(1300) / 100)
    raw = read_bytes(tmp_path, "r.xdf", xdf_bytes(eeg_stream(stamps), cursor))
    assert segments(raw) == [slice(0, 1500), slice(1500, 2950)]
    assert_allclose(read_positions(raw, ["x"])[260:, 0], true[260:] - 1000, atol=0.001)


def test_a_file_cut_anywhere_gives_only_true_samples(tmp_path):
    content = xdf_bytes(eeg_stream(np.arange(6) / 250), rows_a_chunk=2)
    lengths = set()
    for size in range(len(content) - 100, len(content)):
        raw = read_bytes(tmp_path, "r.xdf", content[:size])
        assert_allclose(microvolts(raw, ["C3"])[:, 0], np.arange(raw.n_times))
        lengths.add(raw.n_times)
    assert lengths == {4, 6}
    assert "cut short" in details_of(raw).warnings[0]


def test_reading_goes_on_after_a_damaged_chunk(tmp_path):
    content = xdf_bytes(eeg_stream(np.arange(1000) / 250))
    at = content.index(b"\x03\x00\x01\x00\x00\x00\x04", len(content) // 2) + 7
    raw = read_bytes(tmp_path, "r.xdf", content[:at] + b"\xff" * 4 + content[at + 4 :])
    assert raw.n_times == 990
    assert len(segments(raw)) == 2


def test_the_unit_settles_a_stream_that_gives_none(tmp_path):
    stream = xdf_stream("A", "EEG", 100, [("C3", "", "")], [0, 0.01], [[1e-5], [2e-5]])
    guessed = read_bytes(tmp_path, "r.xdf", xdf_bytes(stream))
    assert "probably volts" in details_of(guessed).warnings[1]
    assert_allclose(microvolts(read_recording(tmp_path / "r.xdf", unit="V")), [[10], [20]])


def test_a_file_with_no_signal_names_its_streams(tmp_path):
    with pytest.raises(InputError, match=r"no samples.*Amp and M"):
        read_bytes(tmp_path, "r.xdf", xdf_bytes(eeg_stream([]), xdf_markers({1.0: "a"})))


@pytest.mark.parametrize(
    ("name", "stream", "stops", "n_events"),
    [
        ("minimal", "SendDataC", [9], 9),
        ("empty_streams", "Data stream: test stream 0 counter", [10], 1),
        ("clock_resets", "BioSemi", [12876, 27815], 176),
    ],
)
def test_real_files_equal_pyxdf(data, name, stream, stops, n_events):
    path = data / "formats/xdf" / f"{name}.xdf"
    raw = read_recording(path)
    (expected,), _ = pyxdf.load_xdf(path, select_streams=[{"name": stream}])
    assert_allclose(microvolts(raw), expected["time_series"], rtol=1e-12)
    assert_array_equal([each.stop for each in segments(raw)], stops)
    assert len(raw.annotations) == n_events
