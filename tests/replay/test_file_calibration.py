import mne
import numpy as np
import pytest

import bci
from tests.cued import SITES, cued_raw
from tests.released.surface import printed, run

UPRIGHT = ("top", "bottom")


def fit(recordings, **options):
    return bci.calibrate(recordings, **{"preset": "fast", "channels": SITES[:4], **options})


def relabelled(raw, **labels):
    raw.annotations.rename(labels)
    return raw


def right_way(decoder, raw):
    """The share of a new run's cues that the public stream sends the right way, in x."""
    velocity = decoder.stream(100).process(raw.get_data(decoder.channels, units="uV").T)
    cues = [each for each in raw.annotations if each["description"] != "rest"]
    ways = [velocity[round(100 * each["onset"]) + 50 :][:250, 0].sum() > 0 for each in cues]
    return np.mean(np.equal(ways, [each["description"] == "right" for each in cues]))


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_left_and_right_give_one_axis_that_is_positive_to_the_right(preset):
    raw = cued_raw(slow=0.3)
    before = raw.get_data()
    decoder = fit(raw, preset=preset)
    result = decoder.calibration
    assert decoder.axes == ["x"] and result["p"] == [0.01]
    assert result["accuracy"][0] > result["accuracy_chance"][0] > 0.5
    assert right_way(decoder, cued_raw(slow=0.3, seed=9)) > 0.8
    np.testing.assert_array_equal(raw.get_data(), before)


def test_files_of_other_cues_rates_and_channels_make_two_axes(tmp_path):
    across = relabelled(cued_raw(slow=0.3), left="T1", right="T2", rest="T0")
    upright = relabelled(cued_raw(UPRIGHT, slow=0.3, seed=1, sfreq=200.0), top="T1", bottom="T2")
    upright.drop_channels("FC4").reorder_channels(SITES[4::-1]).crop(tmin=4)
    files = [tmp_path / "a_raw.fif", tmp_path / "b_raw.fif"]
    across.save(files[0], verbose=0), upright.save(files[1], verbose=0)
    cues = ["--cues", "T1=left, t2=Right,T0=rest", "--cues", "T1=top,T2=bottom"]
    result = printed("calibrate", *files, *cues, "--preset", "fast", "--out", tmp_path / "d.npz")
    assert result["axes"] == ["x", "y"] and min(result["accuracy"]) > 0.8
    assert "leaves out FC4: not all files" in " ".join(result["warnings"])
    assert bci.load_decoder(tmp_path / "d.npz").calibration == result


def test_cues_without_a_duration_need_one():
    raw = cued_raw(slow=0.3)
    raw.annotations.duration[:] = 0
    with pytest.raises(bci.InputError, match=r"no duration.*--cue-seconds"):
        fit(raw)
    assert fit(raw, cue_seconds=3).calibration["p"] == [0.01]


def test_cues_keep_their_place_after_a_bad_stretch():
    raw = cued_raw(each=10, slow=0.3)
    raw.annotations.append(2, 9.5, "BAD movement")
    assert fit(raw).calibration["accuracy"][0] > 0.85


def test_an_axis_with_one_side_is_left_out():
    result = fit(cued_raw(("left", "right", "top"), 5)).calibration
    assert result["axes"] == ["x"]
    assert "too few cues for y: 0 bottom and 5 top" in result["warnings"][0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "There are no cues called left"),
        (["--cues", "T1=left"], "too few cues for x: 8 left and 0 right"),
        (["--cues", "T1=left,T3=right"], '"T3", which is in no file'),
        (["--cues", "T1=left,T2=up"], 'no cue "up". There are left, right, top, bottom and rest'),
    ],
)
def test_a_message_about_cues_lists_what_the_files_hold(tmp_path, flags, message):
    relabelled(cued_raw(), left="T1", right="T2").save(tmp_path / "a_raw.fif", verbose=0)
    status, _, error = run("calibrate", tmp_path / "a_raw.fif", *flags)
    error = " ".join(error.split())
    assert status == 2 and message in error
    assert 'holds "rest" (16)' in error and '"T2" (8)' in error


@pytest.mark.parametrize(
    ("recordings", "options", "message"),
    [
        ([cued_raw(), cued_raw()], {}, "hold the same EEG"),
        ([], {}, "nothing to calibrate on"),
        ([np.zeros(3)], {}, "a path or an MNE Raw"),
        (cued_raw(), {"cues": "T1"}, "takes LABEL=CUE"),
        (cued_raw(), {"cues": "left=top,left=right"}, "once for each file"),
        (cued_raw(), {"cues": [{}, {}]}, "given 2 times for 1 files"),
        (cued_raw(), {"cues": "a=left", "kinematics": "C3"}, "not both"),
        (cued_raw(), {"settings": {"decoder.options.size": 1}}, "has no option size"),
    ],
)
def test_a_bad_request_is_refused(recordings, options, message):
    with pytest.raises(bci.InputError, match=message):
        fit(recordings, **options)


def test_several_runs_of_a_path_are_joined():
    def with_hand(seed):
        raw = cued_raw(each=4, seed=seed)
        hand = mne.io.RawArray(raw.get_data("C3") * 1e5, mne.create_info(["hand"], 100), verbose=0)
        return raw.add_channels([hand])

    result = fit([with_hand(0), with_hand(1)], kinematics="hand", preset="paper").calibration
    assert result["seconds_used"] == 64 and result["accuracy"] is None and result["r"][0] > 0.99
