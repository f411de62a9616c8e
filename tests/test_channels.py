import mne
import numpy as np
import pytest

from bci.channels import (
    find_channel,
    find_sensors,
    find_site,
    guess_type,
    require_channels,
    site_keys,
    why_no_sites,
)
from bci.electrodes import MONTAGE, site_directions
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


def test_counters_stamps_and_quality_are_not_eeg():
    names = ["EEG.Counter", "Interpolate", "CQ.AF3", "HSI_TP9", "OriginalTimestamp", "Sample Index"]
    assert set(map(guess_type, [*names, "Validation Indicator", "Alpha_TP9"])) == {"misc"}
    assert list(map(guess_type, ["EEG.AF3", "HardwareMarker"])) == ["eeg", "stim"]


SPELLINGS = [["C3", "C4", "C3#2"], ["C3", "C4", "C3-2"], ["C3-0", "C4", "C3-1"]]


@pytest.mark.parametrize("available", SPELLINGS)
@pytest.mark.parametrize("wanted", SPELLINGS)
def test_twins_are_found_however_they_were_numbered(wanted, available):
    assert require_channels(wanted, available, user="", holder="", fix="") == [0, 1, 2]


@pytest.mark.parametrize(
    "form", ["EEG {}-CPz", "{}:Cz", "{} - A1+A2", "{} (FCz)", "EEG.{}", "RAW_{}", "POL {}", "01-{}"]
)
def test_sites_are_found_under_a_prefix_or_a_shared_reference(form):
    plain, cap = ["T7", "C3", "Fz"], [form.format(site) for site in ("T3", "C3", "Fz")]
    assert site_keys([*cap, "ECG"]) == ["T7", "C3", "FZ", ""]
    for wanted, available in ((plain, cap), (cap, plain)):
        assert require_channels(wanted, available, user="", holder="", fix="") == [0, 1, 2]


def test_a_bipolar_chain_has_no_sites():
    chain = ["Fp1-F3", "F3-C3", "C3-P3", "P3-O1", "Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "Fz-Cz"]
    assert not any(site_keys(chain))


def test_a_makers_numbers_are_no_sites_but_can_be_asked_for_by_name():
    cap = [f"{bank}{number}" for bank in "ABCDEFGH" for number in range(1, 33)]
    assert not any(site_keys(cap))
    assert (find_site("C3", cap), find_channel("C3", cap)) == (None, 66)
    assert np.isnan(site_directions(cap)).all()


def test_every_site_of_the_template_is_known():
    names = mne.channels.make_standard_montage(MONTAGE).ch_names
    assert [name for name, key in zip(names, site_keys(names), strict=True) if not key] == []


def test_a_fit_does_not_fall_to_the_one_site_of_a_numbered_cap():
    cap = [*(f"E{number}" for number in range(1, 129)), "Cz"]
    assert find_sensors(["C3", "Cz"], cap) == {}
    assert find_sensors(["E36", "Cz"], cap) == {"E36": 35, "Cz": 128}
    assert "numbering" in why_no_sites(cap)
    assert "bipolar" in why_no_sites(["Fp1-F3", "F3-C3", "C3-P3"])
