import numpy as np
import pytest
from numpy.testing import assert_allclose

from bci.channels import site_keys
from bci.errors import InputError
from bci.formats.details import details_of
from bci.formats.overview import overview
from bci.formats.signals import segments
from tests.formats.files import read_bytes

EEG = np.random.default_rng(0).normal(800, 20, (600, 2)).round(2)
SENT = np.r_[0:300, 310:610]


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n"


def eeg_of(raw):
    names = [
        name
        for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True)
        if kind == "eeg"
    ]
    return site_keys(names), raw.get_data("eeg").T * 1e6


def test_emotiv(tmp_path):
    heading = (
        "title:a, headset type:EPOCX, sampling rate:eeg_128;mot_64, samples:600, version:2.1\n"
        "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,EEG.RawCq,"
        "MarkerIndex,MarkerValueInt,EEG.MarkerHardware,CQ.AF3,POW.AF3.Theta"
    )
    rows = [
        [
            *[1.7e9 + n / 128] * 2,
            n % 128,
            0,
            *eeg,
            480,
            *([1, 22] if n == 9 else ["", ""]),
            0,
            4,
            "",
        ]
        for n, eeg in zip(SENT, EEG, strict=True)
    ]
    raw = read_bytes(tmp_path, "r.csv", table(heading, rows))
    sites, eeg = eeg_of(raw)
    assert (sites, raw.info["sfreq"]) == (["AF3", "T7"], 128)
    assert_allclose(eeg, EEG)
    assert overview(raw)["events"] == {"BAD boundary": 1, "22": 1}
    assert details_of(raw).warnings == ["The sample counter shows 10 lost samples, in 1 gaps."]


def mind_monitor(rate):
    def stamp(n):
        return f"2024-03-01 12:{int(n / rate // 60):02}:{n / rate % 60:06.3f}"

    rows = [[stamp(n // 12 * 12), 0.5, *eeg, 1, ""] for n, eeg in enumerate(EEG)]
    rows.insert(120, [stamp(108), "", "", "", "", "/muse/elements/blink"])
    return table("TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,HSI_TP9,Elements", rows)


def test_mind_monitor(tmp_path):
    raw = read_bytes(tmp_path, "r.csv", mind_monitor(256))
    sites, eeg = eeg_of(raw)
    assert (sites, raw.info["sfreq"]) == (["TP9", "AF7"], 256)
    assert_allclose(eeg, EEG)
    assert [(each["onset"] * 256, each["description"]) for each in raw.annotations] == [
        (120, "/muse/elements/blink")
    ]


def test_unicorn_with_its_header_and_without(tmp_path):
    rows = [[*eeg, 0.01, 93.3, n + 1, 1] for n, eeg in zip(SENT, EEG, strict=True)]
    heading = "EEG 1,EEG 2,Accelerometer X,Battery Level,Counter,Validation Indicator"
    raw = read_bytes(tmp_path, "r.csv", table(heading, rows))
    assert (raw.info["sfreq"], raw.get_channel_types().count("eeg")) == (250, 2)
    bare = read_bytes(tmp_path, "r.csv", table("", rows), sfreq=250)
    assert bare.get_channel_types()[4] == "misc"
    assert segments(raw) == segments(bare) == [slice(0, 300), slice(300, 600)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mind_monitor(1), "Mind Monitor.*Constant"),
        ("Timestamp,POW.AF3.Theta\n1.5,2\n1.6,3\n", "EmotivPRO.*no raw EEG"),
        ("title:a, sampling:128, labels:COUNTER INTERPOLATED AF3\n0,0,4200.5\n", "TestBench"),
    ],
    ids=["one a second", "band powers", "TestBench"],
)
def test_an_export_that_cannot_be_used_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_bytes(tmp_path, "r.csv", text)


@pytest.mark.parametrize("pattern", [(0, 0, 1, 2, 1, 2), (0, 0, 1, 1, 2, 2), (0, 2, 1)])
def test_openbci_samples_that_are_doubled_or_out_of_order(tmp_path, pattern):
    order = [start + step for start in range(0, 600, 3) for step in pattern]
    heading = "%OpenBCI Raw EXG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz"
    rows = [[n % 256, *np.tile(EEG[n], 4), 0, 0, 1, 1.7e9 + n / 250] for n in order]
    raw = read_bytes(tmp_path, "r.txt", table(heading, rows))
    assert_allclose(eeg_of(raw)[1][:, :2], EEG)
    assert len(segments(raw)) == 1
    assert "counter" in details_of(raw).warnings[0]


def test_doubled_rows_are_known_by_their_stamps_too(tmp_path):
    rows = [[n // 2 / 250, *EEG[n // 2]] for n in range(1200)]
    raw = read_bytes(tmp_path, "r.csv", table("time,C3 (uV),Pz", rows))
    assert (raw.info["sfreq"], eeg_of(raw)[0]) == (250, ["C3", "PZ"])
    assert_allclose(eeg_of(raw)[1], EEG)
