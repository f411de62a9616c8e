import time

import mne
import numpy as np
import pytest

from bci.acquisition.feed import Ended, Samples
from bci.errors import InputError
from tests.acquisition.feeds import noise, opened, save_fif

NOTES = [(0, "start"), (70, "Auge zu"), (149, "end")]


@pytest.mark.parametrize(
    ("kind", "full_speed", "channels"),
    [("file", True, 3), ("file", False, 3), ("playback", False, 20), ("playback", True, 128)],
)
def test_a_file_arrives_sample_for_sample(tmp_path, kind, full_speed, channels):
    data, names = noise(150, channels), [f"E{number}" for number in range(channels)]
    data[5, 0], data[:, 1] = np.nan, 0
    path = save_fif(tmp_path / "a_raw.fif", data, names, 300, NOTES)
    began = time.perf_counter()
    with opened(f"{kind}:{path}", full_speed=full_speed) as taken:
        assert taken.until_item(Ended) == Ended()
    info = taken.feed.info
    assert (info.channels, info.sfreq, info.origin) == (tuple(names), 300, "file")
    np.testing.assert_array_equal(taken.data, data * 1e-6 * 1e6)
    assert taken.markers == NOTES
    assert not taken.faults
    assert (np.diff(taken.times) > 0).all()
    if kind == "file" and full_speed:
        assert not taken.feed.realtime
        assert [len(item.data) for item in taken.of(Samples)] == [75, 75]
    else:
        assert taken.of(Samples)[-1].arrival - began > 0.49


@pytest.mark.parametrize("kind", ["file", "playback"])
def test_what_was_assumed_of_the_file_is_told_once(tmp_path, kind):
    rows = np.c_[np.arange(50) / 250, noise(50, 2)]
    np.savetxt(tmp_path / "a.csv", rows, "%.3f", ",", header="time,C3,C4", comments="")
    with opened(f"{kind}:{tmp_path / 'a.csv'}") as taken:
        taken.until_item(Ended)
    assert taken.notices == "The file gives no unit of voltage, so µV is assumed."


def test_real_eeg_equals_what_mne_reads(data):
    path = next((data / "eegmmidb").rglob("*R03.edf"))
    raw = mne.io.read_raw_edf(path, verbose="error")
    with opened(f"file:{path}", full_speed=True) as taken:
        taken.until_item(Ended)
    np.testing.assert_allclose(taken.data, raw.get_data(units="uV").T, atol=1e-9)
    assert [text for _, text in taken.markers] == list(raw.annotations.description)


def test_playback_refuses_more_channels_than_any_board_has(tmp_path):
    path = save_fif(tmp_path / "a_raw.fif", noise(9, 129), [f"E{i}" for i in range(129)])
    with pytest.raises(InputError, match="at most 128"), opened(f"playback:{path}"):
        pass
