import pytest

from bci.channels import find_channel, guess_type, require_channels
from bci.errors import InputError


@pytest.mark.parametrize(
    ("wanted", "spelling"),
    [("FC5", "Fc5."), ("C3", " c3.."), ("T7", "T3"), ("T6", "P8"), ("FZ", "EEG Fz-REF")],
)
def test_spellings_of_a_site_match(wanted, spelling):
    assert find_channel(wanted, ["O1", spelling]) == 1


def test_a_bipolar_pair_is_not_its_first_site():
    assert find_channel("C3", ["C3-C4"]) is None


def test_an_ambiguous_name_is_refused_unless_it_is_spelt_exactly():
    assert find_channel("T7", ["T3", "T7"]) == 1
    with pytest.raises(InputError, match="could be T3 and T7"):
        find_channel("t7", ["T3", "T7"])


def test_missing_channels_are_named():
    with pytest.raises(InputError, match=r"It needs CP3 and CP4, which a cap lacks\. It has C3\."):
        require_channels(["CP3", "c3", "CP4"], ["C3"], user="It", holder="a cap", fix="")


def test_types_are_guessed_from_names():
    names = ["Cz", "VEO", "hEOG", "EMG 1", "EKG", "Status", "Trigger"]
    assert list(map(guess_type, names)) == ["eeg", "eog", "eog", "emg", "ecg", "stim", "stim"]
