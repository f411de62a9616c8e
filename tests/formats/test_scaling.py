import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.formats.details import details_of
from bci.formats.positions import read_positions
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts
from tests.formats.files import edf_of, make_raw, read_bytes, write_brainvision

COUNTS = np.random.default_rng(0).integers(-300, 300, 400)
CODES = 7 * (np.arange(400) % 100 == 50)


@pytest.mark.parametrize(
    ("unit", "step", "warning"),
    [
        *((unit, 0.1, None) for unit in ("uV", "UV", "microV", "\xb5V", "\xc2\xb5V", "uVolt")),
        ("mv", 1e-4, None),
        ("nV", 100, None),
        ("", 0.1, "µV is assumed"),
        ("", 1e-7, "so V is assumed"),
    ],
)
def test_an_edf_unit_is_applied_once_and_never_to_codes(tmp_path, unit, step, warning):
    signals = {"C3": (unit, COUNTS, step), "Marker": (unit, CODES, 1), "HandX": ("", COUNTS, 0.01)}
    raw = read_bytes(tmp_path, "r.edf", edf_of(signals))
    assert raw.get_channel_types() == ["eeg", "stim", "misc"]
    assert_allclose(microvolts(raw, [0, 1]), np.c_[COUNTS / 10, CODES], atol=1e-6)
    assert_allclose(read_positions(raw, ["HandX"])[:, 0], COUNTS / 100, atol=1e-9)
    assert [warning in each for each in details_of(raw).warnings] == [True] * bool(warning)


@pytest.mark.parametrize("unit", ["µV", "\u03bcV", "uv", "microvolts"])
def test_a_brainvision_unit_in_any_spelling(tmp_path, unit):
    entries = [f"C3,FCz,0.1,{unit}", f"Trigger,,1,{unit}"]
    raw = read_recording(write_brainvision(tmp_path / "r.vhdr", np.c_[COUNTS, CODES], entries))
    assert raw.get_channel_types() == ["eeg", "stim"]
    assert_allclose(microvolts(raw), np.c_[COUNTS / 10, CODES], atol=1e-6)
    assert (details_of(raw).reference, details_of(raw).warnings) == ("FCz", [])


@pytest.mark.parametrize(
    ("stated", "step", "likely", "true"),
    [("mV", 0.1, "µV", "uV"), ("uV", 1e-4, "mV", "mV"), ("uV", 1e-7, "volts", "V")],
)
def test_a_size_that_no_eeg_has_names_the_unit_which_can_then_be_given(
    tmp_path, stated, step, likely, true
):
    raw = read_bytes(tmp_path, "r.edf", edf_of({"C3": (stated, COUNTS, step)}))
    assert f"probably {likely}" in details_of(raw).warnings[0]
    corrected = read_recording(tmp_path / "r.edf", unit=true)
    assert_allclose(microvolts(corrected)[:, 0], COUNTS / 10, atol=1e-6)


def test_a_unit_that_gives_eeg_wins_over_the_argument(tmp_path):
    raw = read_bytes(tmp_path, "r.edf", edf_of({"C3": ("uV", COUNTS, 0.1)}), unit="mV")
    assert_allclose(microvolts(raw)[:, 0], COUNTS / 10, atol=1e-6)


def test_microvolts_that_were_saved_as_volts(tmp_path):
    make_raw(np.c_[COUNTS / 10], ["C3"]).save(tmp_path / "r_raw.fif", verbose="error")
    assert "probably µV" in details_of(read_recording(tmp_path / "r_raw.fif")).warnings[0]
    corrected = read_recording(tmp_path / "r_raw.fif", unit="uV")
    assert_allclose(microvolts(corrected)[:, 0], COUNTS / 10, rtol=1e-6)
