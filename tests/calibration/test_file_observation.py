import mne
import numpy as np
import pytest

from bci.calibration.file_observation import observe_file
from bci.errors import InputError
from bci.settings.loading import load_settings
from tests.signals import slow_noise


def observe(*overrides, bads=()):
    values = slow_noise(500, 5)
    info = mne.create_info(["A", "B", "pos", "C", "D"], 100, "eeg")
    info["bads"] = list(bads)
    raw = mne.io.RawArray(values.T * 1e-6, info, verbose=0)
    return observe_file(raw, values[:, 2:3], ["pos"], load_settings(overrides=overrides))


def test_the_channel_settings_mean_what_they_do_in_a_run():
    names = "channels.names=F7,F8,Cz,Spare"
    seen = observe(names, "channels.misc=Spare", "channels.bipolar.HEOG=F7,F8")
    assert (seen.channels, seen.types[-1]) == (("F7", "F8", "Cz", "HEOG"), "eog")
    np.testing.assert_allclose(seen.signals[:, 3], seen.signals[:, 0] - seen.signals[:, 1])


def test_a_mistyped_eog_channel_is_refused():
    with pytest.raises(InputError, match=r"channels\.eog needs VOEG"):
        observe("channels.eog=VOEG")


def test_a_position_is_no_input_and_a_bad_channel_only_when_named():
    assert observe(bads=["B"]).channels == ("A", "C", "D")
    assert "B" in observe("decoder.channels=B", bads=["B"]).channels
    with pytest.raises(InputError, match="both an input and a position"):
        observe("decoder.channels=pos")
