import gc

import numpy as np
import pytest
from brainflow.data_filter import DataFilter

from bci.acquisition.discovery import brainflow_boards
from bci.acquisition.feed import SourceMarker, Stalled
from bci.acquisition.sources.boards import BoardSource
from bci.clock import now
from bci.errors import InputError
from bci.settings.source import SourceSettings
from tests.acquisition.feeds import noise, opened


@pytest.mark.parametrize("spec", ["synthetic", "brainflow:-1", "brainflow:SYNTHETIC_BOARD"])
def test_the_synthetic_board(spec, capfd):
    began = now()
    with opened(spec) as taken:
        with opened(spec):  # a second session must not disturb the first
            pass
        gc.collect()
        taken.until_samples(300 if spec == "synthetic" else 20)
    info = taken.feed.info
    assert (info.origin, info.sfreq, info.channels[:3]) == ("synthetic", 250, ("Fz", "C3", "Cz"))
    assert began - 0.5 < taken.times[0] < taken.times[-1] < now() + 0.5
    assert not taken.faults
    assert capfd.readouterr() == ("", "")
    if spec == "synthetic":
        spectrum = np.abs(np.fft.rfft(taken.data[:250, 1]))
        assert spectrum[1:].argmax() + 1 == 10


def test_a_daisy_that_drops_and_doubles_packets(tmp_path):
    sent = np.r_[100:126, 131:140, 139:150]
    rows = np.zeros((32, len(sent)))
    eeg = noise(150, 16).round(3)
    rows[0], rows[1:17], rows[30] = sent * 2 % 256, eeg[sent].T, 1 + sent / 125
    DataFilter.write_file(rows, str(tmp_path / "daisy.tsv"), "w")
    board = [f"source.brainflow.file={tmp_path / 'daisy.tsv'}", "source.brainflow.master_board=2"]
    with opened("brainflow:playback_file", *board) as taken:
        with pytest.raises(InputError, match="on and free"), opened("brainflow:-3", *board):
            pass
        gc.collect()
        taken.until_samples(45).until_item(Stalled)
    assert taken.faults == [("dropped", 5, False), ("doubled", 1, False)]
    np.testing.assert_array_equal(taken.data, eeg[np.unique(sent)])


def test_a_boards_marker():
    source = BoardSource("synthetic", SourceSettings())
    with opened(source) as taken:
        source._board._shim.insert_marker(7)
        assert taken.until_item(SourceMarker).text == "7"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("brainflow:cyten", "no board.* cyton, cyton_daisy"),
        ("brainflow:cyton", r"source\.brainflow\.serial_port"),
        ("brainflow:playback_file", "master_board"),
        ("brainflow:emotibit", "no EEG"),
    ],
)
def test_a_board_that_cannot_be_used(spec, message):
    with pytest.raises(InputError, match=message), opened(spec):
        pass


def test_boards_on_offer():
    daisy = next(offer for offer in brainflow_boards() if offer.spec == "brainflow:cyton_daisy")
    assert (daisy.n_channels, daisy.sfreq) == (16, 125)
