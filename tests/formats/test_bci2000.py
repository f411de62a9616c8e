import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts
from tests.formats.files import bci2000_bytes, read_bytes

SIGNAL = np.arange(-20, 20).reshape(20, 2) * 700
STATES = {
    "Flag": (1, np.arange(20) % 2),
    "Wide": (32, 2**32 - 1 - np.arange(20)),
    "Odd": (12, np.arange(20) * 200),
}


@pytest.mark.parametrize("data_format", [None, "int16", "int32", "float32"])
def test_signal_and_states_come_back(tmp_path, data_format):
    parameters = {
        "SourceChOffset": "2 10 -5",
        "SourceChGain": "{ a b } 0.5muV 0.002mV",
        "ChannelNames": "2 C3 left%20EOG",
        "SamplingRate": "1.2kHz",
    }
    raw = read_bytes(tmp_path, "run.dat", bci2000_bytes(SIGNAL, STATES, data_format, parameters))
    assert raw.ch_names == ["C3", "left EOG", *STATES]
    assert raw.get_channel_types() == ["eeg", "eog", "misc", "misc", "misc"]
    assert raw.info["sfreq"] == 1200
    assert_allclose(microvolts(raw, [0, 1]), (SIGNAL - [10, -5]) * [0.5, 2])
    assert_array_equal(microvolts(raw, list(STATES)).T, [each for _, each in STATES.values()])


def test_a_file_cut_short_keeps_its_whole_samples(tmp_path):
    raw = read_bytes(tmp_path, "run.dat", bci2000_bytes(SIGNAL, STATES)[:-3])
    assert_allclose(microvolts(raw, [0, 1]), SIGNAL[:-1])
    assert "cut short" in details_of(raw).warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"SourceCh= 2", b"SourceCh= 99999999", "99999999 channels"),
        (b"HeaderLen= ", b"HeaderLen= 99999999999 ", "header of 99999999999 bytes"),
        (b"256Hz", b"9e9Hz", "sampling rate"),
        (b"SourceChGain= 2", b"SourceChGain= 1", "SourceChGain has 1 values for 2"),
        (b"Odd 12 0 4", b"Odd 12 0 9", "Odd does not fit"),
    ],
)
def test_a_bad_header_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_bytes(tmp_path, "run.dat", bci2000_bytes(SIGNAL, STATES).replace(old, new))


@pytest.mark.parametrize(
    ("name", "n_samples", "offset", "gain"),
    [
        ("formats/bci2000/eeg1_1.dat", 19696, 43, 0.01617),
        ("formats/bci2000/CursorTaskS001R01.dat", 17224, 0, 0.033),
        ("gaze/eeg3_1.dat", 56840, 0, 0.019),
    ],
)
def test_real_files_equal_the_counts_that_mne_reads(data, name, n_samples, offset, gain):
    raw = read_recording(data / name)
    counts = mne.io.read_raw_bci2k(data / name, preload=True, verbose="error").get_data("eeg")
    ours = microvolts(raw, range(len(counts))).T
    assert raw.n_times == n_samples
    assert_allclose(ours[0], (counts[0] - offset) * gain, atol=1e-9)
    assert_allclose([np.corrcoef(a, b)[0, 1] for a, b in zip(ours, counts, strict=True)], 1)


def test_the_clock_state_of_a_real_file_keeps_time(data):
    raw = read_recording(data / "gaze/eeg3_1.dat")
    milliseconds = np.diff(microvolts(raw, ["SourceTime"])[:, 0]) % 2**16
    assert milliseconds.sum() / 1000 == pytest.approx(raw.times[-1], rel=0.01)
