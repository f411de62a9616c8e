import numpy as np
import pytest
import pyxdf
from numpy.testing import assert_allclose, assert_array_equal

from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.positions import read_positions
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from bci.formats.xdf import writer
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


NOISE = np.random.default_rng(0).normal(0, 20, (1000, 2)).round()
TIMES = 1000 + np.arange(1000) / 250
PAIR = [("C3", "EEG", "microvolts"), ("C4", "EEG", "microvolts")]


@pytest.mark.parametrize(("field", "scale"), [("scaling_factor", 0.5), ("scalingfactor", 1)])
def test_brainamps_scale_is_applied_only_where_it_has_not_been(tmp_path, field, scale):
    channels = [PAIR[0], ("lines", "EEG", "code")]
    header, rows = xdf_stream("Amp", "EEG", 250, channels, TIMES, NOISE, "int16")
    header = header.replace("</unit>", f"</unit><{field}>0.5</{field}>")
    raw = read_bytes(tmp_path, "r.xdf", xdf_bytes((header, rows)))
    assert raw.get_channel_types() == ["eeg", "stim"]
    assert_allclose(microvolts(raw), NOISE * [scale, 1])


def test_any_of_several_eeg_streams_can_be_chosen_and_the_choice_is_told(tmp_path):
    north = xdf_stream("Amp", "EEG", 125, PAIR, TIMES[::2], NOISE[:500])
    south = xdf_stream("Amp", "EEG", 250, PAIR, TIMES, -NOISE)
    raw = read_bytes(tmp_path, "r.xdf", xdf_bytes(north, south))
    assert '"Amp#2" was read. Choose "Amp" with --stream' in details_of(raw).warnings[0]
    chosen = read_recording(tmp_path / "r.xdf", stream="amp")
    assert_allclose(microvolts(chosen), NOISE[:500])
    assert not details_of(chosen).warnings
    with pytest.raises(InputError, match='Choose among "Amp" and "Amp#2"'):
        read_recording(tmp_path / "r.xdf", stream="other")


def test_streams_on_another_clock_are_named(tmp_path):
    eeg = xdf_stream("Amp", "EEG", 250, PAIR, 1.7e9 + TIMES, NOISE)
    content = xdf_bytes(eeg, cursor_stream(TIMES[::4]), xdf_markers({1002.0: "go"}))
    markers, cursor = details_of(read_bytes(tmp_path, "r.xdf", content)).warnings
    assert '"M"' in markers and "another clock" in markers
    assert '"bci"' in cursor and "another clock" in cursor


@pytest.mark.parametrize("origin", [0, 1.7e9])
@pytest.mark.parametrize("per_second", [1e3, 1e6])
def test_stamps_in_another_unit_are_brought_to_seconds(tmp_path, origin, per_second):
    eeg = xdf_stream("Amp", "EEG", 250, PAIR, (origin + TIMES) * per_second, NOISE)
    markers = xdf_markers({(origin + 1002) * per_second: "go"})
    raw = read_bytes(tmp_path, "r.xdf", xdf_bytes(eeg, markers))
    assert [(each["onset"], each["description"]) for each in raw.annotations] == [(2, "go")]
    assert "brought to seconds" in details_of(raw).warnings[0]


@pytest.mark.parametrize("stamped", [1, 7, 1000])
@pytest.mark.parametrize("padding", [0, 4096])
def test_zeros_after_a_power_cut_never_become_samples(tmp_path, stamped, padding):
    header, rows = xdf_stream("Amp", "EEG", 250, PAIR, TIMES, NOISE + 0.1)
    rows = [row if at % stamped == 0 else b"\0" + row[9:] for at, row in enumerate(rows)]
    whole = xdf_bytes((header, rows), rows_a_chunk=200)[:-23]
    cut = whole[: -sum(map(len, rows[857:]))].ljust(len(whole) + padding, b"\0")
    raw = read_bytes(tmp_path, "r.xdf", cut)
    assert segments(raw) == [slice(0, 857)]
    assert_allclose(microvolts(raw, stop=857), NOISE[:857] + 0.1)


def test_windows_of_the_clock_leave_no_seam(tmp_path, monkeypatch):
    true = 1000 + np.delete(np.arange(12_000), np.s_[4090:4140]) / 250.25
    stamps = true + np.random.default_rng(0).normal(0, 0.003, len(true))
    cursor = cursor_stream(1000 + np.arange(4800) / 100)
    content = xdf_bytes(eeg_stream(stamps), cursor, xdf_markers({1040.0: "go"}), rows_a_chunk=99)
    whole = read_bytes(tmp_path, "r.xdf", content)
    monkeypatch.setattr("bci.formats.xdf.clock._WINDOW", 2048)
    monkeypatch.setattr("bci.formats.blocks._BLOCK_VALUES", 5000)
    in_windows = read_recording(tmp_path / "r.xdf")
    assert in_windows.annotations == whole.annotations
    assert_allclose(in_windows.get_data(), whole.get_data(), atol=2e-4)


def test_a_resumed_visit_is_read_whole_with_its_joins_marked(tmp_path):
    arm = xdf_stream("Arm", "EMG", 250, [("flexor", "", "uV")], TIMES[:400], NOISE[:400, :1])
    first, last = eeg_stream(TIMES[:600] + 50), eeg_stream(TIMES[:400])
    (tmp_path / "recording.xdf").write_bytes(xdf_bytes(first))
    (tmp_path / "recording-2.xdf").write_bytes(xdf_bytes(eeg_stream([])))
    (tmp_path / "recording-3.xdf").write_bytes(xdf_bytes(last, arm, xdf_markers({1001.0: "go"})))
    raw = read_recording(tmp_path)
    assert segments(raw) == [slice(0, 600), slice(600, 1000)]
    assert_allclose(microvolts(raw, ["C3"])[:, 0], np.r_[0:600, 0:400])
    assert_allclose(microvolts(raw, ["flexor"])[:, 0], np.r_[[np.nan] * 600, NOISE[:400, 0]])
    assert raw.annotations.onset.tolist() == [2.4, 3.4]


def test_pyxdf_leaves_our_stamps_where_they_are_by_default(tmp_path):
    header = writer.StreamHeader("Amp", "EEG", 250, "float32", [{"label": "C3"}])
    times = np.delete(TIMES, np.s_[400:600])
    parts = [writer.file_header(), writer.stream_header(1, header), writer.clock_offset(1, 1000)]
    parts.append(writer.numeric_samples(1, header, times, times[:, None]))
    (tmp_path / "r.xdf").write_bytes(b"".join(parts))
    assert_allclose(pyxdf.load_xdf(tmp_path / "r.xdf")[0][0]["time_stamps"], times)
