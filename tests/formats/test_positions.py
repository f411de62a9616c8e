import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.errors import InputError
from bci.formats.positions import read_positions
from bci.formats.reading import read_recording
from tests.formats.files import bci2000_bytes, make_raw, read_bytes

RAW = make_raw(np.zeros((300, 1)), ["C3"], first_samp=77)


def from_table(folder, text, raw=RAW, names=("x",), **options):
    (folder / "p.csv").write_text(text, encoding="utf-8")
    return read_positions(raw, names, folder / "p.csv", **options)


def test_a_bci2000_cursor_is_known_only_while_it_is_steered(tmp_path):
    states = {
        "Feedback": (1, [0, 1, 1, 1, 1, 0, 1, 1]),
        "CursorPosX": (12, [0, 0, 2047, 4095, 4095, 4095, 4095, 0]),
    }
    raw = read_bytes(tmp_path, "r.dat", bci2000_bytes(np.zeros((8, 1)), states))
    nan = np.nan
    expected = [nan, nan, 0, 15, 15, nan, nan, -15]
    assert_allclose(read_positions(raw, ["cursorposx"])[:, 0], expected, atol=0.004)
    assert raw.get_data(["CursorPosX"]).max() == 4095


def test_a_real_cursor_run_has_no_jump_from_the_trial_before(data):
    raw = read_recording(data / "formats/bci2000/CursorTaskS001R01.dat")
    positions = read_positions(raw, ["CursorPosX", "CursorPosY"])
    known = np.flatnonzero(np.isfinite(positions[:, 0]))
    assert known[0] == 1040  # Feedback begins one block earlier, with the cursor still at 0, 0.
    assert_allclose(positions[1040], [6.004, 13.498], atol=0.001)
    assert raw.get_data(["Feedback"])[0, known].all()


def test_our_own_cursor_is_unknown_where_it_is_put_back():
    raw = make_raw(np.ones((100, 1)), ["x"], "misc", first_samp=30)
    phase = '{"kind": "phase", "name": "calibration", "state": "running"}'
    kinds = [phase, '{"kind": "trial"}', '{"kind": "recentre"}']
    raw.set_annotations(mne.Annotations([0.2, 0.5, 0.8], 0, kinds))
    unknown = np.flatnonzero(np.isnan(read_positions(raw, ["x"])))
    assert unknown.tolist() == [*range(23), *range(78, 83)]


@pytest.mark.parametrize("unit", [None, "V"])
def test_columns_of_a_recording_keep_their_numbers(tmp_path, unit):
    text = "time,C3,wrist,y (mm)\n0,1,2,30\n0.01,1,4,50\n"
    raw = read_bytes(tmp_path, "r.csv", text, unit=unit)
    assert_allclose(read_positions(raw, ["y", "wrist"]), [[3, 2], [5, 4]])


@pytest.mark.parametrize("scale", [1, 1e-6])
def test_a_position_saved_as_eeg_keeps_its_numbers(scale):
    raw = make_raw([[3 * scale], [-8 * scale]], ["x"])
    assert_allclose(read_positions(raw, ["x"]), [[3], [-8]])


def test_a_table_at_its_own_rate_is_brought_onto_the_samples(tmp_path):
    times = np.delete(np.arange(15, 76), np.s_[16:30]) / 30
    rows = "".join(f"{t * 1000};{t * 20}\n" for t in times).replace(".", ",")
    positions = from_table(tmp_path, "Hand\nclock [ms];X (mm)\n" + rows, time_column="Clock")
    t = RAW.times
    known = ((t >= 0.5) & (t <= 1)) | ((t >= 1.5) & (t <= 2.5))
    assert_allclose(positions[:, 0], np.where(known, 2 * t, np.nan))


@pytest.mark.parametrize("origin", [0, 5000])
def test_a_table_follows_the_recordings_clock_over_a_gap(tmp_path, origin):
    times = np.delete(np.arange(300), np.s_[100:200]) / 100
    raw = read_bytes(tmp_path, "r.csv", "time,C3\n" + "".join(f"{5000 + t},1\n" for t in times))
    text = "time,x\n" + "".join(f"{origin + t / 10},{t / 10}\n" for t in range(31))
    assert_allclose(from_table(tmp_path, text, raw)[:, 0], times, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,a\n0,1\n0.1,2\n", "needs x, .* has time and a"),
        ("a,x\n0,1\n0.1,2\n", "no time column"),
        ("time,x\n900,1\n900.1,2\n", "outside the recording"),
        ("time,x\n0,1\n10,2\n20,3\n", "no stated unit"),
        ("time,x\n0,1\n0.2,2\n0.1,2\n0.3,3\n", "Line 4 .* Sort"),
    ],
)
def test_a_table_that_does_not_fit_says_why(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_table(tmp_path, text)
