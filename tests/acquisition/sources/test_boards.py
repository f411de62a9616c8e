import gc

import numpy as np
import pytest

from bci.acquisition.discovery import brainflow_boards, serial_ports
from bci.acquisition.feed import SourceMarker, Stalled
from bci.acquisition.sources.boards import BoardSource
from bci.brainflow_library import load_brainflow
from bci.clock import now
from bci.errors import InputError
from bci.settings.loading import load_settings
from bci.settings.source import SourceSettings
from tests.acquisition.feeds import noise, opened
from tests.brainflow_files import write_file
from tests.formats.files import board_rows
from tests.systems import not_under_wine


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
    write_file(rows, str(tmp_path / "daisy.tsv"), "w")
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
    offers = {offer.spec: offer for offer in brainflow_boards()}
    daisy = offers["brainflow:cyton_daisy"]
    assert (daisy.n_channels, daisy.sfreq, daisy.needs) == (16, 125, ("serial_port",))
    assert offers["brainflow:muse_2"].needs == ()


@pytest.mark.parametrize("unit", ["auto", "V"])
def test_ant_neuro_gives_volts_a_wide_counter_and_its_own_trigger_row(tmp_path, unit):
    sent = np.r_[0:300, 600:900]
    rows, layout, eeg = board_rows("ant_neuro_ee_411", sent, sent + 10**6, 1e-6)
    rows[100:110, layout["other_channels"][0]] = 171
    np.savetxt(tmp_path / "ant.tsv", rows, "%.15g", "\t")
    board = [f"source.brainflow.file={tmp_path / 'ant.tsv'}", "source.brainflow.master_board=25"]
    with opened("brainflow:playback_file", *board, f"source.unit={unit}") as taken:
        taken.until_samples(600)
    np.testing.assert_allclose(taken.data, eeg, atol=1e-6)
    assert (taken.faults, taken.markers) == ([("dropped", 300, False)], [(100, "171")])


@pytest.mark.parametrize(
    ("board", "order"), [("explore_8_chan", ["start", "command"]), ("cyton", ["command", "start"])]
)
def test_commands_come_when_the_board_takes_them(monkeypatch, board, order):
    """No stand-in can be a Bluetooth device, so the calls to BrainFlow are noted instead."""
    calls, shim = [], load_brainflow().BoardShim
    for method in ("prepare_session", "release_session", "get_board_data"):
        monkeypatch.setattr(shim, method, lambda _: None)
    monkeypatch.setattr(shim, "config_board", lambda *_: calls.append("command"))
    monkeypatch.setattr(shim, "start_stream", lambda *_: calls.append("start"))
    settings = load_settings(None, ["source.brainflow.commands=sampling_rate:500"])
    source = BoardSource(board, settings.source)
    assert (source.open().sfreq, calls) == (500, order)
    source.close()


@not_under_wine("lacks a call with which pyserial lists the ports")
def test_the_serial_ports_are_listed():
    from serial.tools.list_ports import comports

    assert {each.device for each in serial_ports()} == {each.device for each in comports()}
