import pytest

import bci


def test_a_visit_is_fitted_again_under_other_channel_settings(recording):
    own = recording.decoder_named("decoder.npz")
    settings = {
        "channels.map": {"CP3": "Left"},
        "channels.bipolar": {"Pair": ["C3", "C4"]},
        "channels.emg": ["O1"],
        "channels.misc": ["VEOG"],
    }
    renamed = [name.replace("CP3", "Left") for name in own.channels]
    again = bci.calibrate(recording.folder, preset="paper", channels=renamed, settings=settings)
    result = again.calibration
    assert again.channels == renamed and result["muscles"]["channels"][0] == "O1"
    assert result["eyes"]["verdict"] == "unknown" != own.calibration["eyes"]["verdict"]
    assert result["r"] == pytest.approx(own.calibration["r"], abs=1e-6)


def test_a_mistyped_channel_setting_is_refused(recording):
    with pytest.raises(bci.InputError, match=r"channels\.eog needs VOEG"):
        bci.calibrate(recording.folder, settings={"channels.eog": "VOEG"})
