import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.errors import InputError
from bci.formats.reading import read_recording
from bci.formats.signals import microvolts, segments
from tests.formats.files import cnt_bytes, read_bytes


def counts(kind, n_channels, width):
    noise = np.random.default_rng(1).normal(size=(400, n_channels))
    top = 2 ** (8 * width - 1) - 1
    shapes = {
        "drifting": 3000 + 20 * noise.cumsum(axis=0),
        "white": 100 * noise,
        "faint": noise,
        "full scale": top * np.sin(np.arange(400)[:, None] / 9 + np.arange(n_channels)),
    }
    return shapes[kind].round()


@pytest.mark.parametrize("width", [2, 4])
@pytest.mark.parametrize("kind", ["drifting", "white", "faint", "full scale"])
def test_the_width_is_found_whatever_the_header_counts(tmp_path, width, kind):
    misleading = 400 * width // (6 - width)
    for n_channels, stated in [(4, 400), (5, 0), (8, misleading), (7, misleading), (6, 2**30)]:
        truth = counts(kind, n_channels, width)
        raw = read_bytes(tmp_path, "s.cnt", cnt_bytes(truth, width, stated))
        assert_allclose(microvolts(raw), truth / 2, rtol=1e-6)


def test_old_files_hold_each_channel_in_runs(tmp_path):
    truth = counts("drifting", 4, 2)
    raw = read_bytes(tmp_path, "s.cnt", cnt_bytes(truth, 2, 0, run=40))
    assert_allclose(microvolts(raw), truth / 2, rtol=1e-6)


def test_a_flat_file_is_left_to_its_header(tmp_path):
    flat = np.zeros((400, 4))
    assert read_bytes(tmp_path, "s.cnt", cnt_bytes(flat, 4, 400)).n_times == 400
    with pytest.raises(InputError, match="16 or 32"):
        read_bytes(tmp_path, "s.cnt", cnt_bytes(flat, 4, 0))


@pytest.mark.parametrize("width", [2, 4])
def test_pauses_and_dc_corrections_are_boundaries(tmp_path, width):
    events = [(50, 7, 0), (100, 0, 0xE0), (300, 0, 0xB0)]
    raw = read_bytes(tmp_path, "s.cnt", cnt_bytes(counts("white", 4, width), width, 400, events))
    assert segments(raw) == [slice(0, 100), slice(100, 300), slice(300, 400)]
    assert raw.annotations.description[0] == "7"


@pytest.mark.parametrize("end", [2000, -5, -25])
def test_a_file_cut_short_says_so(tmp_path, end):
    content = cnt_bytes(counts("white", 4, 2), 2, 400, [(5, 1, 0)])
    with pytest.raises(InputError, match="cut short"):
        read_bytes(tmp_path, "s.cnt", content[:end])


def test_real_eeg_equals_its_eeglab_export_at_both_widths(data, tmp_path):
    eeg = microvolts(read_recording(data / "formats/eeglab/bv_export_bv_txt_bin_multi.set"))
    ours = microvolts(read_recording(data / "formats/cnt/asalab_export_neuroscan.cnt"))
    assert_allclose(ours, eeg, atol=0.51)
    wide = read_bytes(tmp_path, "s.cnt", cnt_bytes((eeg * 40).round(), 4, 0))
    assert_allclose(microvolts(wide) / 20, eeg, atol=0.02)
