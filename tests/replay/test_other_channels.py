import numpy as np
import pytest

import bci
from bci.recording.recording import Recording
from bci.replay.earlier_visits import last_calibration
from bci.replay.other_channels import channels_in_force, with_channels
from bci.replay.visit_fit import calibrate_again
from bci.settings.source import ChannelSettings

WIRING = {
    "channels.names": ["Fp1", "F7", "F8", "C3", "C4", "A"],
    "channels.map": {"Fp1": "VEOG", "C3": "C4", "C4": "C3"},
    "channels.units": {"A": "mV"},
    "channels.bipolar": {"HEOG": ["F7", "F8"]},
}
WIRED = ("VEOG", "F7", "F8", "C4", "C3", "A", "HEOG")
ONLY_CALIBRATION = {"calibration.seconds": 10, "practice.seconds": 0, "targets.runs": 0}


class UnlabelledCap(bci.Source):
    """Its last input is in mV."""

    on_demand = True

    def open(self):
        self._random = np.random.default_rng(0)
        return bci.StreamInfo("cap", ("",) * 6, ("eeg",) * 6, 100.0)

    def read(self, timeout):
        return bci.Block(self._random.normal(0, 5, (10, 6)) * [1, 1, 1, 1, 1, 1e-3])

    def close(self):
        pass


@pytest.fixture(scope="module")
def wired(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "wired"
    bci.run(UnlabelledCap(), "paper", folder, {**WIRING, **ONLY_CALIBRATION})
    return Recording(folder)


def conditioned_again(recording, **given):
    channels = channels_in_force(recording, ChannelSettings(**given))
    settings = recording.settings.model_copy(update={"channels": channels})
    return with_channels([last_calibration(recording)[0]], recording, settings)[0].observation


def test_a_visits_own_wiring_is_not_applied_a_second_time(wired):
    own, again = last_calibration(wired)[0].observation, conditioned_again(wired, eog=["F7"])
    assert again.channels == own.channels == WIRED and again.types[1] == "eog"
    np.testing.assert_allclose(again.signals, own.signals)


def test_further_wiring_is_applied_to_the_channels_as_recorded(wired):
    own = last_calibration(wired)[0].observation
    again = conditioned_again(wired, map={"A": "Cz"}, bipolar={"Pair": ["C3", "C4"]})
    assert again.channels == (*WIRED[:5], "Cz", "HEOG", "Pair")
    np.testing.assert_allclose(again.signals[:, :7], own.signals)
    with pytest.raises(bci.InputError, match=r"channels\.units cannot be changed"):
        conditioned_again(wired, units={"F8": "mV"})


def test_a_dropped_channel_stays_out_where_the_visit_swapped_its_name(wired, monkeypatch):
    monkeypatch.setattr(Recording, "dropped", ("C3",))
    assert calibrate_again(wired, wired.settings).channels == ["C4"]


def test_a_visit_plays_as_a_file_under_its_own_settings(wired, tmp_path):
    source, config = f"file:{wired.folder}", wired.folder / "config.toml"
    bci.run(source, out=tmp_path, config=config)
    played = Recording(tmp_path)
    assert played.info.channels == WIRED
    np.testing.assert_allclose(played.eeg(0, 500), wired.eeg(0, 500))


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
