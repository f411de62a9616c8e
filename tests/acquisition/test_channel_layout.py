import numpy as np
import pytest

from bci.acquisition.channel_layout import ChannelLayout
from bci.acquisition.feed import StreamInfo
from bci.errors import InputError
from bci.settings.source import ChannelSettings


def layout(labels, types=None, **settings):
    info = StreamInfo("cap", tuple(labels), types or ("eeg",) * len(labels), 250.0)
    return ChannelLayout(info, ChannelSettings(**settings))


def test_names_keep_their_spelling_and_settings_match_any():
    info = layout(["Fc5.", "EEG FP1-REF", "x1", "x2", "VEO"], map={"X1": "EMG1"}, eog=["fp1"]).info
    assert info.channels == ("Fc5.", "EEG FP1-REF", "EMG1", "x2", "VEO")
    assert info.types == ("eeg", "eog", "emg", "eeg", "eog")


def test_an_input_renamed_to_a_site_is_eeg():
    info = layout(["AUX1", "AUX2"], ("misc", "misc"), map={"AUX1": "Cz"}).info
    assert info.types == ("eeg", "misc")


def test_names_can_be_swapped_and_a_recording_takes_its_own_map_again():
    assert layout(["C3", "C4"], map={"C3": "C4", "C4": "C3"}).info.channels == ("C4", "C3")
    assert layout(["C3"], map={"Ch1": "C3"}).info.channels == ("C3",)


def test_bipolar_pairs_are_appended_as_they_will_be_stored():
    pairs = layout(["F7", "F8"], bipolar={"HEOG": "F7,F8", "arm": ["f8", "f7"]}, emg=["arm"])
    assert pairs.info.channels == ("F7", "F8", "HEOG", "arm")
    assert pairs.info.types == ("eeg", "eeg", "eog", "emg")
    data = pairs.apply(np.array([[3.0, 1.0], [2.0**20, 2.0**-10]]))
    assert data.tolist() == [[3, 1, 2, -2], [2**20, 2**-10, 2**20, -(2**20)]]


def test_a_recording_plays_with_the_settings_that_made_it():
    settings = ChannelSettings(names=["F7", "F8"], bipolar={"HEOG": ["F7", "F8"]})
    made = ChannelLayout(StreamInfo("cap", ("", ""), ("eeg",) * 2, 250.0, "file"), settings).info
    assert ChannelLayout(made, settings).info == made


def test_missing_and_repeated_labels_get_names_and_a_notice():
    result = layout(["C3", "", "C3"])
    assert result.info.channels == ("C3", "Ch2", "C3#2")
    assert "channels.names" in result.notices[0]
    assert "channels.map" in result.notices[1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"names": ["A"]}, "1 names, but .* 2 channels"),
        ({"map": {"Cz": "X"}}, r"channels\.map needs Cz"),
        ({"map": {"C3": "C4"}}, "more than one C4"),
        ({"bipolar": {"HEOG": ["C3", "F8"]}}, r"channels\.bipolar needs F8"),
    ],
)
def test_settings_that_do_not_fit(settings, message):
    with pytest.raises(InputError, match=message):
        layout(["C3", "C4"], **settings)


def test_one_channel_can_be_given_its_true_unit_and_be_made_eeg():
    chosen = layout(
        ["C3", "AUX1"], eeg=["AUX1"], units={"AUX1": "mV"}, bipolar={"D": ["AUX1", "C3"]}
    )
    assert chosen.info.types == ("eeg", "eeg", "eeg")
    np.testing.assert_array_equal(chosen.apply(np.array([[5.0, 0.25]])), [[5, 250, 245]])
