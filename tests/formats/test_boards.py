import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.formats.boards import UNKNOWN, board_ids, describe_board, driver_of
from bci.formats.details import details_of
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from bci.settings.source import BrainFlowSettings
from tests.formats.files import board_rows


def test_every_eeg_board_is_in_the_table_with_rows_and_settings_that_exist():
    boards = {name: describe_board(board) for name, board in board_ids().items()}
    eeg = {name: rows for name, rows in boards.items() if rows.get("eeg_channels")}
    assert len(eeg) >= 57
    for name, rows in eeg.items():
        driver = driver_of(name)
        assert driver is not UNKNOWN, name
        assert {*driver.needs, *driver.takes} <= set(BrainFlowSettings.model_fields), name
        assert "other_channels" in rows or not driver.trigger
        assert "resistance_channels" in rows or not driver.impedance


@pytest.mark.parametrize(
    ("board", "number", "unit"),
    [
        ("ant_neuro_ee_411", lambda n: n, 1e-6),
        ("muse_2", lambda n: n // 12, 1),
        ("ganglion", lambda n: n // 2 % 100, 1),
        ("freeeeg128", lambda n: n % 256, 1),
    ],
)
def test_a_boards_file_has_its_unit_its_losses_and_its_triggers(tmp_path, board, number, unit):
    sent = np.r_[0:360, 384:600]
    rows, layout, eeg = board_rows(board, sent, number(sent), unit)
    if "ant" in board:
        rows[100:110, layout["other_channels"][0]] = 171
    np.savetxt(tmp_path / "r.csv", rows, "%.15g", "\t")
    raw = read_recording(tmp_path / "r.csv")
    assert_allclose(microvolts(raw, range(eeg.shape[1])), eeg, atol=1e-6)
    assert segments(raw) == [slice(0, 360), slice(360, 576)]
    assert details_of(raw).warnings == ["The sample counter shows 24 lost samples, in 1 gaps."]
    assert ("171" in raw.annotations.description) == ("ant" in board)
