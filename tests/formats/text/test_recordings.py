import numpy as np
import pytest
from brainflow import BoardIds
from numpy.testing import assert_allclose

from bci.brainflow_library import load_brainflow
from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from tests.brainflow_files import read_file, write_file
from tests.formats.files import read_bytes


def csv_text(heading, times):
    return f"{heading},C3\n" + "".join(f"{time},{row}.5\n" for row, time in enumerate(times))


def test_columns_get_types_and_units_from_their_names(tmp_path):
    text = (
        ",Time,C3,Cz [mV],VEOG_uV,hand_x,depth (mm),Trigger,label\n"
        "0,0.00,1,2,3,4,5,,rest\n1,0.01,1,2,3,4,5,7,rest\n2,0.02,1,2,3,4,5,,left\n"
    )
    raw = read_bytes(tmp_path, "r.CSV", text)
    assert raw.ch_names == ["Ch1", "C3", "Cz", "VEOG", "hand_x", "depth", "Trigger"]
    assert raw.get_channel_types() == ["misc", "eeg", "eeg", "eog", "misc", "misc", "stim"]
    assert_allclose(microvolts(raw)[:2], [[0, 1, 2000, 3, 4, 5, 0], [1, 1, 2000, 3, 4, 5, 7]])
    assert list(raw.annotations.description) == ["rest", "left"]
    assert "µV is assumed" in details_of(raw).warnings[0]
    assert_allclose(microvolts(read_recording(tmp_path / "r.CSV", unit="mV"))[0, 1:3], [1e3, 2e3])


@pytest.mark.parametrize(
    ("heading", "write"),
    [
        ("time", lambda t: f"{t:.3f}"),
        ("TIME (ms)", lambda t: t * 1000),
        ("Time", lambda t: t * 1000),
        ("timestamp", lambda t: round(1.7e12 + t * 1000)),
        ("t", lambda t: f"23:59:{59 + t:07.4f}" if t < 1 else f"00:00:{t - 1:07.4f}"),
        ("datetime", lambda t: f"2024-01-31T12:00:{t:09.6f}"),
        ("Zeit", lambda t: f"01.02.2024 12:00:{t:07.4f}"),
    ],
)
def test_the_rate_and_a_gap_come_from_the_time_column(tmp_path, heading, write):
    times = np.delete(np.arange(700), np.s_[400:450]) / 256
    raw = read_bytes(tmp_path, "r.csv", csv_text(heading, map(write, times)))
    assert raw.info["sfreq"] == 256
    assert segments(raw) == [slice(0, 400), slice(400, 650)]


def test_a_rate_that_is_not_whole_is_kept(tmp_path):
    raw = read_bytes(tmp_path, "r.csv", csv_text("time", np.arange(200) / 244.14))
    assert raw.info["sfreq"] == pytest.approx(244.14)


@pytest.mark.parametrize("heading", ["C4", "time"])
def test_a_table_that_does_not_tell_its_rate_asks_for_it(tmp_path, heading):
    text = csv_text(heading, range(20))
    with pytest.raises(InputError, match="sfreq"):
        read_bytes(tmp_path, "r.csv", text)
    assert read_recording(tmp_path / "r.csv", sfreq=500).info["sfreq"] == 500
    assert read_bytes(tmp_path, "r.csv", "Sample rate = 125 Hz\n" + text).info["sfreq"] == 125


def test_a_rate_against_the_time_column_is_refused(tmp_path):
    with pytest.raises(InputError, match="give 100 Hz"):
        read_bytes(tmp_path, "r.csv", csv_text("time (s)", np.arange(20) / 100), sfreq=250)


def test_openbci_header_versions_give_one_recording(data):
    paths = sorted((data / "formats/openbci").iterdir())
    expected = np.loadtxt(paths[0], delimiter=",", comments="%", usecols=range(1, 9))
    assert len(paths) == 3
    for path in paths:
        raw = read_recording(path)
        assert raw.get_channel_types()[:11] == ["eeg"] * 8 + ["misc"] * 3
        assert (raw.info["sfreq"], len(segments(raw))) == (250, 1)
        assert_allclose(microvolts(raw, range(8))[: len(expected)], expected)


def test_a_skip_of_the_openbci_counter_is_a_boundary(tmp_path):
    header = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 125.0 Hz\n"
    counter = np.delete(np.arange(300) * 2 % 256, [200, 201])
    raw = read_bytes(tmp_path, "r.txt", header + "".join(f"{n}, 1.5, 2.5\n" for n in counter))
    assert segments(raw) == [slice(0, 200), slice(200, 298)]


@pytest.mark.parametrize(
    "board", [BoardIds.CYTON_BOARD, BoardIds.CYTON_DAISY_BOARD, BoardIds.GANGLION_BOARD]
)
def test_brainflow_files_tell_their_board(tmp_path, board):
    layout = load_brainflow().BoardShim.get_board_descr(board)
    rows = np.random.default_rng(0).normal(size=(layout["num_rows"], 100)).round(3)
    rows[layout["package_num_channel"]] = np.arange(100)
    rows[layout["timestamp_channel"]] = 1.7e9 + np.arange(100) / layout["sampling_rate"]
    rows[layout["marker_channel"]] = 3 * (np.arange(100) == 40)
    write_file(rows, str(tmp_path / "r.csv"), "w")
    raw = read_recording(tmp_path / "r.csv")
    assert raw.info["sfreq"] == layout["sampling_rate"]
    assert_allclose(raw.get_data("eeg") * 1e6, rows[layout["eeg_channels"]])
    assert list(raw.annotations.description) == ["3"]


def test_a_real_brainflow_file_equals_brainflows_own_reading(data):
    path = data / "formats/brainflow/test_data.csv"
    raw = read_recording(path)
    assert raw.ch_names[:16] == load_brainflow().BoardShim.get_eeg_names(BoardIds.SYNTHETIC_BOARD)
    assert_allclose(raw.get_data("eeg") * 1e6, read_file(str(path))[1:17])


def test_a_unit_in_the_cells_is_refused_and_not_taken_for_events(tmp_path):
    with pytest.raises(InputError, match=r'Line 2 .* "1\.5 µV" for C4'):
        read_bytes(tmp_path, "r.csv", "time,C3,C4\n0,1.5,1.5 µV\n0.01,2.5,-2 µV\n")


def test_openbci_columns_are_found_by_name(tmp_path):
    title = "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
    rows = "".join(f"{n}.5,{n},-{n}.5\n" for n in range(1, 9))
    raw = read_bytes(tmp_path, "r.txt", f"{title}EXG Channel 1,Sample Index,EXG Channel 0\n{rows}")
    assert_allclose(microvolts(raw)[0], [-1.5, 1.5])
