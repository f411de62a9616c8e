import logging

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import bci
from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from tests.formats.files import make_raw, read_bytes


def test_every_real_file_opens_in_silence(data, capfd):
    paths = [*(data / "formats").glob("*/*"), *(data / "gaze").iterdir()]
    root = logging.getLogger()
    logging_before = (root.level, root.handlers[:])
    assert len(paths) >= 31
    for path in paths:
        assert bci.read_recording(path).n_times > 0
    assert capfd.readouterr() == ("", "")
    assert (root.level, root.handlers) == logging_before


@pytest.mark.parametrize(
    "name",
    ["edf_bdf/test.edf", "edf_bdf/test.bdf", "brainvision/test.vhdr", "kit/test.sqd"],
)
def test_values_are_those_that_mne_reads(data, name):
    expected = mne.io.read_raw(data / "formats" / name, preload=True, verbose="error")
    assert_array_equal(read_recording(data / "formats" / name).get_data(), expected.get_data())


@pytest.mark.parametrize(("name", "n_segments"), [("Float.cdt", 1), ("Legacy.dat", 16)])
def test_curry_files_equal_their_bytes(data, name, n_segments):
    path = data / "formats/curry" / name
    raw = read_recording(path)
    assert_allclose(microvolts(raw), np.fromfile(path, "<f4").reshape(-1, 32), rtol=1e-6)
    assert raw.get_channel_types(["VEOG"]) == ["eog"]
    assert [each.stop - each.start for each in segments(raw)] == [
        raw.n_times / n_segments
    ] * n_segments


def test_an_edf_file_cut_short_opens_with_a_warning(data, tmp_path):
    content = (data / "formats/edf_bdf/test.edf").read_bytes()
    raw = read_bytes(tmp_path, "r.EDF", content[: len(content) // 2])
    assert raw.n_times == 1024
    assert "not as long" in details_of(raw).warnings[0]


def test_channels_left_as_eeg_are_typed_by_name(tmp_path):
    raw = make_raw(np.ones((10, 5)), ["C3", "VEOG", "EMG arm", "EKG", "Trigger"])
    raw.set_eeg_reference(projection=True, verbose="error")
    raw.save(tmp_path / "s.1 é.fif", verbose="error")
    read = read_recording(str(tmp_path / "s.1 é.fif"))
    assert read.get_channel_types() == ["eeg", "eog", "emg", "ecg", "stim"]
    assert len(read.info["projs"]) == 1


def test_epochs_are_joined_with_boundaries(tmp_path):
    values = np.arange(60.0).reshape(3, 2, 10)
    info = mne.create_info(["C3", "C4"], 100.0, "eeg")
    mne.EpochsArray(values * 1e-6, info, verbose="error").save(tmp_path / "s-epo.fif")
    events = [("a", 1.0 + 10 * n, n + 1.0) for n in range(3)]
    eeglab = {
        "data": values.transpose(1, 2, 0),
        **{"nbchan": 2, "pnts": 10, "trials": 3, "srate": 100.0, "xmin": 0.0, "xmax": 0.09},
        "chanlocs": np.rec.fromarrays([["C3", "C4"]], names="labels"),
        "event": np.rec.fromrecords(events, names="type,latency,epoch"),
        "epoch": np.rec.fromrecords(events, names="eventtype,eventlatency,event"),
    }
    savemat(tmp_path / "s.set", {"EEG": eeglab})
    for name in ("s-epo.fif", "s.set"):
        raw = read_recording(tmp_path / name)
        assert_allclose(microvolts(raw).T, np.hstack(values), rtol=1e-6)
        assert segments(raw) == [slice(0, 10), slice(10, 20), slice(20, 30)]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.edf", b"", "is empty"),
        *((f"r.{kind}", b"junk" * 99, "damaged") for kind in ("edf", "bdf", "fif", "set", "vhdr")),
        ("r.dat", b"junk", "no BCI2000 header .* no Curry header"),
        ("r.xdf", b"junk", "XDF:"),
        ("r.xlsx", b"PK", "Save it as CSV"),
        ("r.docx", b"PK", "bci reads BCI2000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files_get_a_cause_and_a_fix(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read_bytes(tmp_path, name, content)


def test_bad_paths_and_options(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_recording(tmp_path / "none.edf")
    with pytest.raises(InputError, match=r"no recording\.xdf"):
        read_recording(tmp_path)
    with pytest.raises(InputError, match="not a unit"):
        read_recording(tmp_path, unit="cm")
    with pytest.raises(InputError, match="sampling rate of nan"):
        read_recording(tmp_path, sfreq=np.nan)
