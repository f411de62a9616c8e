import pytest

from bci.calibration.inputs import choose_inputs
from bci.settings.loading import load_settings

BIOSEMI = tuple(f"{bank}{number}" for bank in "ABCD" for number in range(1, 33))
EGI = (*(f"E{number}" for number in range(1, 129)), "Cz")
CYTON = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")


def settings_of(preset):
    return load_settings(overrides=[f"decoder.preset={preset}"]).decoder


def test_the_sites_that_a_lab_has_named_on_a_numbered_cap_are_used():
    cap = ("C3", "C4", "CP3", "CP4", *EGI[4:])
    picks, _ = choose_inputs(cap, ("eeg",) * len(cap), settings_of("rhythm"))
    assert {cap[index] for index in picks} == {"C3", "C4", "CP3", "CP4", "Cz"}


@pytest.mark.parametrize("preset", ["paper", "fast", "rhythm", "hybrid"])
@pytest.mark.parametrize("cap", [BIOSEMI, EGI], ids=["BioSemi", "EGI"])
def test_a_numbered_cap_is_used_whole_and_the_warning_says_why(cap, preset):
    picks, (warning,) = choose_inputs(cap, ("eeg",) * len(cap), settings_of(preset))
    assert picks == list(range(len(cap)))
    assert "maker's own numbering" in warning


def test_a_sparse_cap_gives_its_spare_sites_too_and_only_eeg():
    types = ("misc", *("eeg",) * len(CYTON))
    picks, _ = choose_inputs(("Cz", *CYTON), types, settings_of("rhythm"))
    assert [CYTON[index - 1] for index in picks] == ["C3", "C4", "P7", "P8"]
