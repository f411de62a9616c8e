import numpy as np
import pytest

from bci.formats.details import details_of
from bci.formats.overview import overview
from bci.formats.reading import read_recording
from bci.formats.signals import segments
from bci.formats.triggers import Triggers
from tests.formats.files import cnt_bytes, edf_of, read_bytes, write_brainvision

NOISE = np.random.default_rng(0).integers(-300, 300, (600, 4))
CAP = ["C3", "Cz", "C4", "Pz"]


def cap(values):
    return {name: ("uV", each, 0.1) for name, each in zip(CAP, values.T, strict=True)}


def test_biosemi_codes_come_without_its_state_and_its_unused_inputs(tmp_path):
    status = np.full(600, 0xFF00 | 1 << 20 | 1 << 23)
    status[:150] |= 1 << 16
    status[100:105] |= 202
    status[300:305] |= 17
    signals = cap(NOISE) | {"Status": ("Boolean", status, 1)}
    raw = read_bytes(tmp_path, "r.bdf", edf_of(signals, bdf=True, transducer="Active Electrode"))
    assert [(each["onset"], each["description"]) for each in raw.annotations] == [
        (1, "202"),
        (3, "17"),
    ]
    bits, reference = overview(raw)["warnings"]
    assert "always on (0xff00)" in bits and "channels.reference" in reference


@pytest.mark.parametrize(
    ("levels", "codes"),
    [
        ([0, 5, 5, 0, 1000, 0], ["5", "1000"]),
        ([-1, 3, -1, 0, -1, 3], ["3", "3"]),
        ([65535, 3, 65535], ["3"]),
        ([65280, 65283, 65280], ["3"]),
        ([1000, 0, 1000, 1001], ["1000", "1001"]),
        ([256, 0, 256, 257], ["256", "257"]),
        ([1, 3, 1], ["3", "1"]),
    ],
)
def test_codes_whatever_the_line_idles_at(levels, codes):
    triggers = Triggers(0)
    assert [
        code for each in levels for _, code in triggers.find(np.array([[each]], float))
    ] == codes


def test_plain_codes_stay_in_their_channel_and_are_listed(tmp_path):
    signals = cap(NOISE) | {"Trigger": ("", 9 * (np.arange(600) % 200 < 3), 1)}
    raw = read_bytes(tmp_path, "r.edf", edf_of(signals))
    assert (len(raw.annotations), overview(raw)["events"]) == (0, {"9": 3})


def test_a_counter_channel_shows_loss_in_any_format(tmp_path):
    signals = cap(NOISE) | {"COUNTER": ("uV", np.r_[0:250, 270:620] % 128, 1)}
    raw = read_bytes(tmp_path, "r.edf", edf_of(signals))
    assert segments(raw) == [slice(0, 250), slice(250, 600)]
    assert "20 lost samples" in details_of(raw).warnings[0]
    assert raw.get_data(["COUNTER"]).max() == pytest.approx(127)


def test_doubled_samples_are_noticed_without_a_counter(tmp_path):
    raw = read_bytes(tmp_path, "r.edf", edf_of(cap(NOISE[:300].repeat(2, axis=0))))
    assert "twice" in details_of(raw).warnings[0]


def test_a_padded_last_record_is_marked_bad(tmp_path):
    raw = read_bytes(tmp_path, "r.edf", edf_of(cap(NOISE * (np.arange(600) < 530)[:, None])))
    assert segments(raw) == [slice(0, 530)]
    assert "padding" in details_of(raw).warnings[0]


def test_filler_before_neuroscans_events_is_left_out(tmp_path):
    raw = read_bytes(tmp_path, "r.cnt", cnt_bytes(np.vstack([NOISE, 0 * NOISE]), 4, 600))
    assert raw.n_times == 600
    assert "filler" in details_of(raw).warnings[0]


def test_a_missing_marker_file_is_named(tmp_path):
    entries = [f"{name},,0.1,µV" for name in CAP]
    raw = read_recording(write_brainvision(tmp_path / "r.vhdr", NOISE, entries, markers=False))
    assert "r.vmrk is missing" in details_of(raw).warnings[0]
